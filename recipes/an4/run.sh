#!/usr/bin/env bash
# Train a recogniser on AN4 from its audio, rescore it, and print the results.
#
# Usage: run.sh [OPTIONS] [CORPUS]
#  e.g.: run.sh --work work/an4 corpora/an4
#
# CORPUS is AN4's WAV, FLAC or SPHERE edition. Without it, a public copy is downloaded and checked.
#
# Options:
#   --work DIR            where everything is written (default: work/an4)
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/recipe.sh"

parse_options "$recipe_options other_selection" '0|1' "$@"
begin_recipe an4
corpus=${arguments[0]:-$work/corpus}

if in_stage 0 "data"; then
  [ ${#arguments[@]} -eq 1 ] || asrboost download-an4 "$corpus"
  asrboost prepare-an4 "$corpus" "$work/data/local"
fi
run_first_pass --lexicon "$work/data/local/dict" --arpa "$work/data/local/lm.arpa"
run_rescoring
if reaches 7; then asrboost write-model "$work" "$work/model"; fi
print_results
