#!/usr/bin/env bash
# Rescore a decode folder with a trained rescorer.
#
# Usage: rescore.sh [OPTIONS] MODEL_DIR DATA DECODE_DIR OUT_DIR
#  e.g.: rescore.sh exp/tri1/rescorer data/test exp/tri1/decode_test exp/tri1/decode_test_rescored
#
# It writes OUT_DIR/text, the tuned first pass as text.first_pass, its MBR choice as text.first_pass_mbr, the rescored
# lattices in lattices/, the lists as lattices in lat.1.gz, and a ctm with confidences.
# If DATA has a text, it prints the three error rates, the oracle's and the
# confidence in the gain, and writes wer_rescored and report.html.
#
# DECODE_DIR may be an N-best folder. With rerankers alone, DATA may be a file of transcripts, or '-'.
#
# Options:
#   --scores NAME=RSPEC   each table of your own that training had, now for OUT_DIR/nbest
#   --lists LISTS         the outside recogniser's lists, if training pooled with such
#   --original-lists L    the lists of training's --original model, if you have made them already
#   --only-text           write no lattices, CTM or HTML
#   --encoder MODEL       where the encoder of training is now, if it has moved
#   --encoded DIR         a copy of DATA with that encoder's projected features, if you have made it already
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
. "$here/../lib/further_output.sh"

words='' transform_dir='' only_text=false encoder='' lists='' pools=false
parse_options "scores only_text words transform_dir filter_dir encoder encoded lists original_lists" 4 "$@"
model=${arguments[0]} data=${arguments[1]} decode=${arguments[2]} out=${arguments[3]}
word_list=${words:-$model/words.txt}
own_folder "$out"
keep_on_failure text text.{first_pass,recogniser}{,_mbr} text.{own,original} confidences outside pool pooled \
  wer_rescored report.{txt,html} nbest '*.scores' lat.1.gz num_jobs ctm \
  lattices 'log/*.cksum'

follow_plan check-decode "$model" "$data" "$decode" "$out"
[[ -z $encoder || -n $encoder_model ]] || die "$model was trained with no encoder. Drop --encoder."
[ -z "$lists" ] || $pools || die "$model was trained with no outside recogniser. Drop --lists."
[[ -z $original_lists || -f $model/outside/original.yaml ]] || die "$model was trained with no --original. Drop its lists."
rm -f "$out"/{text,text.{first_pass,recogniser}{,_mbr},text.{own,original},wer_rescored,report.txt,report.html}
remove_if_ours lat.1.gz
remove_if_ours ctm
remove_if_ours lattices/lat.1.gz

new_scratch "$out/scratch"
prepare_features
if on_lattices; then
  score_lattices
  decode_and_write_lattices
else
  make_first_pass_lists
fi
score_lists
choose_texts
print_error_rates
if ! $only_text; then
  write_list_lattices
  write_ctm
  write_report
fi
if $pools; then rescore_pooled; fi
rm -r "$scratch"
say "done: $out/text"
