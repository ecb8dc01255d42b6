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
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/recipe.sh"

python=''
parse_options "stage stop_stage work config python" 1 "$@"
begin_recipe wav2vec2
data=$work/data

# recognise_with PYTHON DATA LISTS
recognise_with() { write_whole "$3" "$1" "$here/local/make_lists.py" "$2/wav.scp"; }

if in_stage 0 "data"; then
  asrboost prepare-an4 "${arguments[0]}" "$data"
fi
if in_stage 1 "N-best lists"; then
  asrboost pin-model facebook/wav2vec2-base-960h /dev/null 2>/dev/null || python=${python:-python3}
  [ -z "$python" ] || "$python" -c 'import soundfile, torch, transformers' 2>/dev/null ||
    die "$python lacks torch, transformers or soundfile. Run 'make neural', or name another with --python."
  decoder=(recognise --max-hypotheses 100 facebook/wav2vec2-base-960h)
  [ -z "$python" ] || decoder=(recognise_with "$python")
  for set in train dev test; do task "${decoder[@]}" "$data/$set" "$work/$set.jsonl"; done
fi
if in_stage 2 "reranking"; then
  step rerank.sh --test-text "$data/test" \
    "$work/train.jsonl" "$data/train" "$work/dev.jsonl" "$data/dev" "$work/test.jsonl" "$work/reranked"
fi
