#!/usr/bin/env bash
# Train a recogniser on speechocean762 from its audio, rescore it, and print the results.
#
# Usage: run.sh [OPTIONS] CORPUS
#  e.g.: run.sh --work work/speechocean762 corpora/speechocean762
#
# CORPUS holds the data folders train and test, and lexicon.txt or resource/lexicon.txt. Without a
# folder dev, a third of the test speakers become the dev set. Without bigram.arpa, a language model
# is estimated from the training text.
#
# Options:
#   --work DIR            where everything is written (default: work/speechocean762)
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/recipe.sh"

parse_options "$recipe_options other_selection" 1 "$@"
corpus=${arguments[0]}
lexicon=$corpus/lexicon.txt arpa=$corpus/bigram.arpa
[ -f "$lexicon" ] || lexicon=$corpus/resource/lexicon.txt
[ -f "$lexicon" ] || die "$corpus has no lexicon.txt, here or in resource. Name the corpus's top folder."
[ -f "$arpa" ] || arpa=''
# The corpus's lexicon lists the test words, which an outside recogniser's hypotheses must not profit from.
if has_outside_recogniser; then lexicon='' arpa=''; fi
begin_recipe speechocean762

# copy SOURCE TARGET [OPTION...]
copy() { asrboost copy-data --audio-root "$corpus" "${@:3}" "$corpus/$1" "$data/$2"; }

data=$work/data/local
if in_stage 0 "data"; then
  copy train train
  if [ -d "$corpus/dev" ]; then
    copy dev dev
    copy test test
  else
    copy test dev --fold 1/3
    copy test test --fold 1/3 --others
  fi
fi
run_first_pass --lexicon "$lexicon" --arpa "$arpa"
run_rescoring
if reaches 7; then asrboost write-model "$work" "$work/model"; fi
print_results
