#!/usr/bin/env bash
# Train a recogniser on your own data from its audio, rescore it, and print the results.
#
# Usage: run.sh [OPTIONS] TRAIN_DATA DEV_DATA TEST_DATA [LEXICON]
#  e.g.: run.sh data/train data/dev data/test lexicon.txt
#        run.sh --recogniser openai/whisper-tiny data/train data/dev data/test
#
# A data folder needs wav.scp and text, and may have utt2spk and segments. LEXICON has a word and its
# phones on each line, or is a Kaldi dict folder. Without it, English gets CMUdict's pronunciations, and any
# other language its letters.
#
# Options:
#   --arpa FILE           the language model (default: a trigram of the training text)
#   --mfcc-config FILE    options in Kaldi's form, such as conf/mfcc.conf
#   --work DIR            where everything is written (default: work/custom)
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/recipe.sh"

arpa='' mfcc_config=''
parse_options "$recipe_options arpa mfcc_config" '3|4' "$@"
begin_recipe custom

if in_stage 0 "data"; then
  sets=(train dev test)
  for index in 0 1 2; do
    [ -f "${arguments[index]}/text" ] || die "${arguments[index]} has no text. Each set needs its transcripts."
    asrboost copy-data --audio-root . "${arguments[index]}" "$work/data/local/${sets[index]}"
  done
fi
run_first_pass --lexicon "${arguments[3]:-}" --arpa "$arpa" --mfcc-config "$mfcc_config"
run_rescoring
print_results
