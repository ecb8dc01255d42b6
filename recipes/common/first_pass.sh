#!/usr/bin/env bash
# Stages 1 to 5 of a recipe: from the data folders in WORK/data/local to lattices. WORK/exp/first_pass then names the
# system to rescore.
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

# train_sat DATA LANG EXP_DIR goes on from the triphones.
train_sat() {
  task step train_gmm.sh --lda --alignments "$3/tri" "$1" "$2" "$3/lda"
  task step train_gmm.sh --sat --alignments "$3/lda" "$1" "$2" "$3/sat"
}

# decode_sets WORK SYSTEM SET... writes its lattices, and its best paths with weights tuned on dev, which comes first.
decode_sets() {
  local set dir=$1/exp/$2 lang=$1/data/lang weights=$1/exp/weights/$2.yaml
  task stage_job build-graph "$lang" "$dir" "$dir/graph"
  for set in "${@:3}"; do
    task decode_with "$dir" "$dir/graph" "$1/data/$set" "$dir/decode_$set"
    [ "$set" != dev ] || task tune_first_pass "$lang" "$1/data/dev" "$dir/decode_dev" "$weights"
    task best_paths "$lang" "$weights" "$dir/decode_$set" "$1/data/$set" "$1/hypotheses/$2.$set.txt"
  done
}

# dev_errors WORK SYSTEM
dev_errors() { score_systems "$1" '' "$2" dev "$1/data/dev" | awk 'NR == 2 { print $3 }'; }

asrboost estimate-costs --jobs "$nj" --runner "$cmd" --stages "$stage" "$stop_stage" \
  ${lm_corpus:+--lm-corpus "$lm_corpus"} ${max_ngrams:+--graph-ngrams "$max_ngrams"} ${encoder:+--with-encoder} \
  ${recogniser:+--with-recogniser} "--with-sat=$([ "$first_pass" = tri ] && echo false || echo true)" \
  "$work" "$data/local/train" "${sets[@]/#/$data/local/}"

if in_stage 1 "features"; then
  task step make_features.sh --kaldi-config "$mfcc_config" "$data/local/train" "$data/train"
  for set in "${sets[@]}"; do
    task step make_features.sh --kaldi-config "$data/train/conf/mfcc.conf" "$data/local/$set" "$data/$set"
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
if in_stage 4 "triphones, and any speaker-adaptive training"; then
  task step train_gmm.sh --alignments "$exp/mono" "$data/train" "$lang" "$exp/tri"
  [ "$first_pass" != sat ] || train_sat "$data/train" "$lang" "$exp"
fi
if in_stage 5 "decoding"; then
  mkdir -p "$work/hypotheses" "$exp/weights"
  for system in $systems; do decode_sets "$work" "$system" "${sets[@]}"; done
  chosen=${first_pass/auto/tri}
  [ "$first_pass" != sat ] || decode_sets "$work" sat "${sets[@]}"
  # A transform needs several utterances of a speaker, and a gain needs some errors to show in.
  if [[ $first_pass == auto && $(wc -l <"$data/dev/utt2spk") -ge $((3 * $(wc -l <"$data/dev/spk2utt"))) ]]; then
    before=$(dev_errors "$work" tri)
    if [ "$before" -ge 50 ]; then
      train_sat "$data/train" "$lang" "$exp"
      decode_sets "$work" sat dev
      after=$(dev_errors "$work" sat)
      [ $((100 * after)) -gt $((95 * before)) ] || chosen=sat
      say "dev has $before errors with triphones and $after with speaker-adaptive training, so $chosen is rescored"
      [ "$chosen" = tri ] || decode_sets "$work" sat "${sets[@]:1}"
    fi
  fi
  write_whole "$exp/first_pass" echo "$chosen"
fi
