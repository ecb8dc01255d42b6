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
#   --all                 add every method's baselines and tables
#   --other-selection F   with --all, also try the binary features of another run, its exp/bbf/bbf.selection
#   --stage N             skip the stages before N, and redo the rest
#   --stop-stage N        stop after stage N
#   --recogniser MODEL    fine-tune Whisper or a CTC model, and rescore its hypotheses together with our own
#   --adapt false         leave that recogniser as it is
#   --lists DIR           do so with the lists of a closed recogniser. DIR holds dev and test, with any suffix.
#   --lm ARPA, --lm-text FILE, --neural-lm MODEL, --hot-words FILE   further scorers of text, as in train_rescorer.sh
#   --encoder MODEL       have the acoustic scorers listen to this pretrained encoder, such as openai/whisper-tiny
#   --config YAML         options for the stages
#   --nj N, --cmd CMD     parallel jobs, and their runner
#   --encoding NAME       of text files that are not UTF-8
#   --no-pipes            refuse the shell commands that inputs name
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/stages.sh"
. "$here/../lib/experiment.sh"

parse_options "$recipe_options other_selection" '0|1' "$@"
begin_recipe an4
corpus=${arguments[0]:-$work/corpus}

if in_stage 0 "data"; then
  [ ${#arguments[@]} -eq 1 ] || asrboost download-an4 ${config:+--config "$config"} "$corpus"
  asrboost prepare-an4 ${config:+--config "$config"} "$corpus" "$work/data/local"
fi
run_experiment "$work/data/local/dict" "$work/data/local/lm.arpa"
