#!/usr/bin/env bash
# Stages 1 to 5 of a recipe: from the data folders in WORK/data/local to the lattices of monophones and triphones.
#
# Usage: first_pass.sh --work WORK [OPTIONS]
#
# Options:
#   --lexicon FILE        a lexicon or a Kaldi dict folder (default: made from the training text)
#   --arpa FILE           the language model (default: a trigram of --lm-corpus, or else of the training text)
#   --max-ngrams N        prune the graph's language model to so many
#   --mfcc-config FILE    options in Kaldi's form
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/recipe.sh"

lexicon='' arpa='' lm_corpus='' max_ngrams='' mfcc_config=''
parse_options "$part_options lexicon arpa lm_corpus max_ngrams mfcc_config" 0 "$@"
use_work "$work"
read -r -a sets <<<"dev $test_sets"
data=$work/data exp=$work/exp lang=$work/data/lang systems='mono tri'
if has_outside_recogniser; then systems=tri; fi

# The model is named only so that a change to it is noticed: decode_with MODEL_DIR GRAPH_DIR DATA DECODE_DIR
decode_with() { step decode.sh "${@:2}"; }

asrboost estimate-costs --jobs "$nj" --runner "$cmd" --stages "$stage" "$stop_stage" \
  ${lm_corpus:+--lm-corpus "$lm_corpus"} ${max_ngrams:+--graph-ngrams "$max_ngrams"} ${encoder:+--with-encoder} \
  ${recogniser:+--with-recogniser} "$work" "$data/local/train" "${sets[@]/#/$data/local/}"

if in_stage 1 "features"; then
  for set in train "${sets[@]}"; do
    task step make_features.sh --kaldi-config "$mfcc_config" "$data/local/$set" "$data/$set"
  done
fi
if in_stage 2 "lexicon and language model"; then
  if [ -z "$lexicon" ]; then
    lexicon=$data/local/lexicon.txt
    task stage_job make-lexicon "$data/train/text" "$lexicon"
  fi
  if [ -z "$arpa" ]; then
    arpa=$data/lm.arpa
    task stage_job prepare-lang "$lexicon" "$data/local/lang"
    task stage_job train-ngram "$data/local/lang" "${lm_corpus:-$data/train/text}" "$arpa"
  fi
  task stage_job prepare-lang ${max_ngrams:+--max-ngrams "$max_ngrams"} --arpa "$arpa" "$lexicon" "$lang"
fi
if in_stage 3 "monophones"; then
  task step train_gmm.sh "$data/train" "$lang" "$exp/mono"
fi
if in_stage 4 "triphones"; then
  task step train_gmm.sh --alignments "$exp/mono" "$data/train" "$lang" "$exp/tri"
fi
if in_stage 5 "decoding"; then
  mkdir -p "$work/hypotheses" "$exp/weights"
  for system in $systems; do
    dir=$exp/$system weights=$exp/weights/$system.yaml
    task stage_job build-graph "$lang" "$dir" "$dir/graph"
    for set in "${sets[@]}"; do task decode_with "$dir" "$dir/graph" "$data/$set" "$dir/decode_$set"; done
    task tune_first_pass "$lang" "$data/dev" "$dir/decode_dev" "$weights"
    for set in "${sets[@]}"; do
      task best_paths "$lang" "$weights" "$dir/decode_$set" "$data/$set" "$work/hypotheses/$system.$set.txt"
    done
  done
fi
