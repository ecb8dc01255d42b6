#!/usr/bin/env bash
# Rerank the N-best lists of wav2vec2 on AN4: an example for a recogniser that is not Kaldi.
#
# Usage: run.sh [OPTIONS] AN4
#  e.g.: run.sh --python ~/venvs/torch/bin/python corpora/an4
#
# Options:
#   --python PROGRAM      make the lists with this Python, which has torch, transformers and soundfile, and not
#                         with recognise-speech
#   --work DIR            where everything is written (default: work/wav2vec2)
#   --stage N             skip the stages before N, and redo the rest
#   --stop-stage N        stop after stage N
#   --config YAML         options for the stages
#   --nj N, --cmd CMD     parallel jobs, and their runner
#   --encoding NAME       of text files that are not UTF-8
#   --no-pipes            refuse the shell commands that inputs name
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/stages.sh"
. "$here/../lib/pooling.sh"

python=''
parse_options "stage stop_stage work config python" 1 "$@"
begin_recipe wav2vec2
data=$work/data

# recognise DATA LISTS
recognise() {
  if [ -n "$python" ]; then
    write_whole "$2" "$python" "$here/local/make_lists.py" "$1/wav.scp"
  else
    recognise_parts facebook/wav2vec2-base-960h "$1" "$2" "$work/log/${2##*/}" --max-hypotheses 100
  fi
}

if in_stage 0 "data"; then
  asrboost prepare-an4 ${config:+--config "$config"} "${arguments[0]}" "$data"
fi
if in_stage 1 "N-best lists"; then
  asrboost pin-model facebook/wav2vec2-base-960h /dev/null 2>/dev/null || python=${python:-python3}
  [ -z "$python" ] || "$python" -c 'import soundfile, torch, transformers' 2>/dev/null ||
    die "$python lacks torch, transformers or soundfile. Run 'make neural', or name another with --python."
  for set in train dev test; do task recognise "$data/$set" "$work/$set.jsonl"; done
fi
if in_stage 2 "reranking"; then
  "$here/../steps/rerank.sh" "${jobs[@]}" --config "$config" --test-text "$data/test" \
    "$work/train.jsonl" "$data/train" "$work/dev.jsonl" "$data/dev" "$work/test.jsonl" "$work/reranked"
fi
