#!/usr/bin/env bash
# Rescore the decodes of a Kaldi egs. Copy this file into its local/, and call it at the end of run.sh.
#
# Usage: local/run_asrboost.sh [OPTIONS] ALI_DIR MODEL_DIR DEV_SET [TEST_SET...]
#  e.g.: local/run_asrboost.sh exp/tri3_ali exp/tri3 dev test
#        local/run_asrboost.sh --train data/train_sp exp/tri3_lats exp/chain/tdnn1a dev test
#
# A set is data/SET, decoded in MODEL_DIR/decode_SET. It writes MODEL_DIR/rescorer, and decode_SET_rescored beside each
# decode folder, which local/score.sh then scores. It needs asrboost on PATH, or in the variable ASRBOOST.
#
# Options, of which any other goes to train_rescorer.sh with its value:
#   --train DIR           the data folder that ALI_DIR aligns (default: data/train)
#   --lang DIR            default: data/lang
#   --decode PATTERN      the decode folders' name, in which SET stands for the set (default: decode_SET)
#   --transforms DIR      the model whose decode folders have the speakers' fMLLR transforms (default: MODEL_DIR)
#   --nj N, --cmd CMD     parallel jobs, and their runner (default: cmd.sh's decode_cmd)
set -eo pipefail

usage() { sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"; }

# shellcheck source=/dev/null
[ ! -f cmd.sh ] || . ./cmd.sh
train=data/train lang=data/lang decode=decode_SET transforms='' nj='' cmd=${decode_cmd:-} training=()
while [[ ${1:-} == -* ]]; do
  case $1 in
    -h | --help) usage && exit ;;
    --*=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" && continue ;;
    --train | --lang | --decode | --transforms | --nj | --cmd) printf -v "${1#--}" %s "${2:-}" ;;
    *) training+=("$1" "${2:-}") ;;
  esac
  shift 2 || shift
done
[ $# -ge 3 ] || { usage >&2 && exit 2; }
ali=$1 dir=$2 dev=$3 transforms=${transforms:-$2}
jobs=(--cmd "$cmd" ${nj:+--nj "$nj"})
ASRBOOST=${ASRBOOST:-$(command -v asrboost)} || { echo "$0: put asrboost on PATH, or name it in ASRBOOST." >&2 && exit 1; }
[ -d "$dir" ] || { echo "$0: there is no $dir. Name the folder of the model that decoded." >&2 && exit 1; }
export ASRBOOST

"$ASRBOOST" copy-recipes --no-print-args --force "$dir/asrboost"
steps=$dir/asrboost/steps
"$steps/train_rescorer.sh" "${jobs[@]}" "${training[@]}" --transform-dir "$transforms/${decode//SET/$dev}" \
  "$train" "$lang" "$ali" "data/$dev" "$dir/${decode//SET/$dev}" "$dir/rescorer"

for set in "${@:4}"; do
  name=${decode//SET/$set}
  "$steps/rescore.sh" "${jobs[@]}" --transform-dir "$transforms/$name" "$dir/rescorer" "data/$set" "$dir/$name" \
    "$dir/${name}_rescored"
  [ ! -x local/score.sh ] || local/score.sh ${cmd:+--cmd "$cmd"} "data/$set" "$lang" "$dir/${name}_rescored"
done
