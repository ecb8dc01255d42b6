#!/usr/bin/env bash
# Decode with each model of an ensemble, and combine their lists.
#
# Usage: decode_ensemble.sh [OPTIONS] ENSEMBLE_DIR DATA OUT_DIR
#  e.g.: decode_ensemble.sh exp/boosted data/test exp/boosted/test
#
# It writes OUT_DIR/text, and OUT_DIR/nbest, which train_rescorer.sh and rescore.sh take for a decode folder. If DATA
# has a text, OUT_DIR/table.tsv counts the errors of the first K models under each way of combining them, and
# those of each model alone, by its best path and by MBR. A run that fails leaves these three as they were.
#
# Options:
#   --combine HOW         words, for a vote on each word; or lists, for the best of OUT_DIR/nbest (default: the
#                         config's, under combine-nbest, or else words)
#   --weights YAML        rank each model's lists by this output of tune-first-pass
#   --config YAML         options for the stages, such as the method of combine-nbest
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/stages.sh"

weights='' combine=''
parse_options "combine weights filter_dir config" 3 "$@"
ensemble=${arguments[0]}
data=${arguments[1]}
work=${arguments[2]}
[ -f "$ensemble/models" ] || die "$ensemble is not a finished ensemble. Run boost_gmm.sh."
[[ $combine =~ ^(words|lists|)$ ]] || die "--combine is words or lists, not '$combine'."
own_folder "$work"
work=$(cd -- "$work" && pwd)
use_work "$work"
keep_on_failure text table.tsv nbest

# decode_member MODEL_DIR GRAPH_DIR DATA WEIGHTS NBEST_DIR
decode_member() {
  run_parts "$5/log/decode" decode-speech "$1" "$2/HCLG.fst" "$3" "ark:$5/log/lat.@JOB@.gz"
  stage_job extract-nbest ${4:+--weights "$4"} "$1/final.mdl" "$2/words.txt" "ark:$5/log/lat.*.gz" "$5"
  stage_job rescore-nbest "$5" "$5/best"
  rm "$5"/log/lat.*.gz
}

rm -f "$work"/{text,table.tsv}
lists=() votes=()
for ((number = 1; number <= $(cat "$ensemble/models"); number++)); do
  dir=$ensemble/$number
  rm -f "$work/$number"/log/lat.*.gz
  task decode_member "$dir" "$dir/graph" "$data" "$weights" "$work/$number"
  lists+=("$work/$number")
  [ ! -f "$dir/round/importance.yaml" ] || votes+=(--importance "$dir/round/importance.yaml")
done
stage_job combine-nbest ${combine:+--combine "$combine"} --utterances "$data/utt2spk" --text-out "$work/text" \
  ${votes[@]+"${votes[@]}"} "${lists[@]}" "$work/nbest"
if [ -f "$data/text" ]; then
  stage_job compare-ensemble ${filter_dir:+--filter-dir "$filter_dir"} ${votes[@]+"${votes[@]}"} \
    "$data/text" "${lists[@]}" "$work/table.tsv"
  print_table "$work/table.tsv"
fi
say "done: $work/text"
