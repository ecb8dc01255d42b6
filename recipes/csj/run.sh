#!/usr/bin/env bash
# Run the subclass AdaBoost paper's experiment on the Corpus of Spontaneous Japanese.
#
# Usage: run.sh [OPTIONS] CORPUS | EXPERIMENT | --stand-in
#  e.g.: run.sh --work work/csj /data/CSJ
#
# CORPUS is the top folder of CSJ's USB, DVD or MERL edition. EXPERIMENT is a finished egs/csj/s5 of
# Kaldi. CSJ is licensed by NINJAL. If you do not have it, --stand-in synthesises a small corpus in
# its layout, and runs the same code on that.
#
# Options:
#   --stand-in            use synthetic speech, whose error rates say nothing about CSJ
#   --first-pass KIND     sat for speaker-adaptive training (default), or tri for triphones alone
#   --train-talks LETTERS train the acoustic model on the talks that begin with these (default: AM; ADMRS is all)
#   --max-ngrams N        prune the graph's language model to so many; the whole rescores the lattices (default: 600000)
#   --system DIR          of an EXPERIMENT, the model to rescore (default: its chain model, or else its last GMM)
#   --error-segments      add negatives from cross-validated decodes of the training set
#   --recogniser MODEL    is refused, since no outside recogniser writes CSJ's tagged words
#   --lists DIR           is refused too
#   --adapt false         has no effect
#   --work DIR            where everything is written (default: work/csj)
#   --config YAML         options for the stages, in place of conf/csj.yaml
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/recipe.sh"
. "$here/local/kaldi_experiment.sh"
. "$here/local/paper_tables.sh"

first_pass=sat stand_in=false train_talks='' max_ngrams=600000 system=''
parse_options "$recipe_options stand_in train_talks max_ngrams system error_segments" '0|1' "$@"
if $stand_in; then
  [ ${#arguments[@]} -eq 0 ] || die "give a corpus or --stand-in, not both."
elif [ ${#arguments[@]} -eq 0 ]; then
  usage >&2
  die "name the corpus, or try the recipe without it: $0 --stand-in"
fi
if has_outside_recogniser; then
  die "CSJ's words carry their parts of speech, which no outside recogniser writes. Drop --recogniser and --lists."
fi
config=${config:-$(in_conf csj.yaml)}
begin_recipe csj
corpus=${arguments[0]:-$work/corpus}
# shellcheck disable=SC2034 # run_part reads them by name.
test_sets='eval1 eval2 eval3' filter_dir=$here/local classify=true
if $stand_in || [ -f "$corpus/SYNTHETIC" ]; then speech=synthetic train_talks=${train_talks:-ADMRS}; fi

if [ -d "$corpus/data/lang" ]; then
  enter_experiment "$corpus" # Its scp files may hold relative paths.
  asrboost estimate-costs --jobs "$nj" --runner "$cmd" --stages "$stage" "$stop_stage" ${encoder:+--with-encoder} \
    --no-own-first-pass "$work" "$(training_data)" data/eval{1,2,3}
  rescore_kaldi_experiment "$work" "${system%/}"
else
  [ -z "$system" ] || die "--system names a model of a Kaldi experiment, and $corpus is none. Drop it."
  if in_stage 0 "data"; then
    if $stand_in; then task stage_job synthesise-csj "$corpus"; fi
    asrboost prepare-csj ${train_talks:+--train-talks "$train_talks"} "$corpus" "$work/data/local"
  fi
  # A work folder that was prepared by an earlier release has only the training talks' text.
  lm_corpus=$work/data/local/lm_text
  [ -f "$lm_corpus" ] || lm_corpus=''
  run_first_pass --lexicon "$work/data/local/dict" --lm-corpus "$lm_corpus" --max-ngrams "$max_ngrams"
  run_rescoring
fi
if reaches 8; then
  write_whole "$work/paper_tables.txt" paper_tables "$work" "$speech"
  cat "$work/paper_tables.txt"
fi
print_results
