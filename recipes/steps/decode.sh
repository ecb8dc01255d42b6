#!/usr/bin/env bash
# Decode a data folder into lattices, with the GMM in the folder above DECODE_DIR.
#
# Usage: decode.sh [OPTIONS] GRAPH_DIR DATA DECODE_DIR
#  e.g.: decode.sh exp/tri/graph data/dev exp/tri/decode_dev
#
# Options:
#   --transform-dir DIR   the speakers' fMLLR transforms (default, for a speaker-adapted model: a first decoding gives
#                         them, as DECODE_DIR/trans.*)
#   --fmllr false         decode with such a model's final.alimdl alone
#   --config YAML         options for decode-speech
#   --max-lost SHARE      fail if more of the utterances get no lattice (default: 0.2)
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"

transform_dir='' fmllr=true
parse_options "transform_dir fmllr config max_lost" 3 "$@"
graph=${arguments[0]} data=${arguments[1]} decode=${arguments[2]}
model=$(dirname "$decode")

[ -f "$model/final.mdl" ] || die "$model has no final.mdl. Put the decode folder inside the model's."
own_folder "$decode"
keep_on_failure 'lat.*.gz' 'trans.*' num_jobs
rm -f "$decode"/lat.*.gz
write_whole "$decode/num_jobs" echo "$nj"
if [[ -z $transform_dir && -f $model/final.alimdl ]] && $fmllr; then
  transform_dir=$decode
  rm -f "$decode"/trans.*
  run_parts "$decode/log/fmllr" estimate-fmllr "$model" "$graph/HCLG.fst" "$data" "ark:$decode/trans.@JOB@"
fi
run_parts "$decode/log/decode" decode-speech --by-speaker \
  ${transform_dir:+--transform-dir "$transform_dir"} "$model" "$graph/HCLG.fst" "$data" "ark:$decode/lat.@JOB@.gz"
say "done: $decode"
