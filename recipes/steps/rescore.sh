#!/usr/bin/env bash
# Rescore a decode folder with a trained rescorer.
#
# Usage: rescore.sh [OPTIONS] MODEL_DIR DATA DECODE_DIR OUT_DIR
#  e.g.: rescore.sh exp/tri1/rescorer data/test exp/tri1/decode_test exp/tri1/decode_test_rescored
#
# It writes OUT_DIR/text, the tuned first pass as text.first_pass, its MBR choice as text.first_pass_mbr, the lattices
# lat.1.gz, and a ctm with confidences. If DATA has a text, it prints the three error rates, the oracle's and the
# confidence in the gain, and writes wer_rescored and report.html.
#
# DECODE_DIR may be an N-best folder. With rerankers alone, DATA may be a file of transcripts, or '-'.
#
# Options:
#   --scores NAME=RSPEC   each table of your own that training had, now for OUT_DIR/nbest
#   --only-text           write no lattices, CTM or HTML
#   --words FILE          the word list of the decoding graph (default: the one used in training)
#   --transform-dir DIR   the speakers' fMLLR transforms (default: DECODE_DIR)
#   --filter-dir DIR      holds the wer_*_filter programs to score through (default: local)
#   --nj N                parallel jobs (default: the CPUs, up to 8)
#   --cmd CMD             a runner such as run.pl or queue.pl (default: run on this machine)
#   --encoding NAME       of text files that are not UTF-8
#   --no-pipes            refuse the shell commands that inputs name
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/rescoring.sh"

words='' transform_dir='' only_text=false
parse_options "scores only_text words transform_dir filter_dir" 4 "$@"
model=${arguments[0]} data=${arguments[1]} decode=${arguments[2]} out=${arguments[3]}
check_own_tables
own_folder "$out"
keep_on_failure text text.first_pass text.first_pass_mbr wer_rescored report.{txt,html} nbest '*.scores' lat.1.gz \
  num_jobs ctm 'log/*.cksum'

plan=$(asrboost check-decode ${words:+--words "$words"} ${transform_dir:+--transform-dir "$transform_dir"} \
  ${own_options[@]+"${own_options[@]}"} "$model" "$data" "$decode" "$out")
read_plan "$plan"
transforms=''
if [ "${plan%% *}" = adapted ]; then transforms=${transform_dir:-$decode}; fi

rm -f "$out"/{text,text.first_pass,text.first_pass_mbr,wer_rescored,report.txt,report.html}
# Lattices or a CTM that something else wrote here are left alone.
lattices=$out/lat.1.gz ctm=$out/ctm
for file in "$lattices" "$ctm"; do
  record=$out/log/${file##*/}.cksum
  if [[ -f $file && -f $record && ! $out -ef $decode && $(cksum <"$file") == "$(cat "$record")" ]]; then rm "$file"; fi
done
if compgen -G "$out/lat.*.gz" >/dev/null || [ -e "$lattices" ] || is_lists "$decode" || $only_text; then lattices=''; fi
if [ -e "$ctm" ] || [ ! -f "$model/confidence.yaml" ] || [ ! -d "$data" ] || $only_text; then ctm=''; fi
make_lists "${words:-$model/words.txt}" "$decode" "$out/nbest" "$out/log/nbest.log"
score_lists "$data" "$transforms" "$out"
choose_texts "$data" "$out"
fused=(--weights "$model/weights.yaml" "${tables[@]}")
if [ -n "$lattices" ]; then
  logged "$out/log/lattices.log" rescore-lattices "${fused[@]}" "${words:-$model/words.txt}" "ark:$decode/lat.*.gz" \
    "$out/nbest" "ark:$lattices"
  cksum <"$lattices" >"$out/log/lat.1.gz.cksum"
  echo 1 >"$out/num_jobs"
fi
if [ -n "$ctm" ] && has_times "$out"; then
  logged "$out/log/ctm.log" write-ctm "${fused[@]}" --confidence "$model/confidence.yaml" "$model" "$data" "$out/nbest" "$ctm"
  cksum <"$ctm" >"$out/log/ctm.cksum"
fi
if [ -f "$out/report.txt" ] && ! $only_text; then
  logged "$out/log/report.log" write-report ${filter_dir:+--filter-dir "$filter_dir"} "$model" "$data" "$out" "$out/report.html"
fi
say "done: $out/text"
