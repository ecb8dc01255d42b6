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

parse_options "$recipe_options other_selection" 1 "$@"
corpus=${arguments[0]}
lexicon=$corpus/lexicon.txt arpa=$corpus/bigram.arpa
[ -f "$lexicon" ] || lexicon=$corpus/resource/lexicon.txt
[ -f "$lexicon" ] || die "$corpus has no lexicon.txt, here or in resource. Name the corpus's top folder."
[ -f "$arpa" ] || arpa=''
# The corpus's lexicon lists the test words, which an outside recogniser's hypotheses must not profit from.
if has_outside_recogniser; then lexicon='' arpa=''; fi
begin_recipe speechocean762

copy() {
  asrboost copy-data ${config:+--config "$config"} --audio-root "$corpus" "${@:3}" "$corpus/$1" "$work/data/local/$2"
}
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
run_experiment "$lexicon" "$arpa"
