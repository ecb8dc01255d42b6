# shellcheck shell=bash disable=SC2154,SC2317
# Stages 1 to 5: from audio to lattices. Sourced by experiment.sh.

# A recipe may name other text for the language model than the training set's, and a size for the graph's.
lm_corpus='' max_ngrams=''

run_first_pass() {
  local dict=$1 arpa=${2:-} set system data=$work/data exp=$work/exp lang=$work/data/lang systems='mono tri'
  if has_outside_recogniser; then systems=tri; fi
  estimate_costs "$data/local/train" "$data/local/dev" "${test_sets[@]/#/$data/local/}"
  if in_stage 1 "features"; then
    for set in train dev "${test_sets[@]}"; do
      task "$steps/make_features.sh" --config "$config" --kaldi-config "${mfcc_config:-}" \
        "$data/local/$set" "$data/$set"
    done
  fi
  if in_stage 2 "lexicon and language model"; then
    if [ -z "$dict" ]; then
      dict=$data/local/lexicon.txt
      task stage_job make-lexicon "$data/train/text" "$dict"
    fi
    if [ -z "$arpa" ]; then
      arpa=$data/lm.arpa
      task stage_job prepare-lang "$dict" "$data/local/lang"
      task stage_job train-ngram "$data/local/lang" "${lm_corpus:-$data/train/text}" "$arpa"
    fi
    task stage_job prepare-lang ${max_ngrams:+--max-ngrams "$max_ngrams"} --arpa "$arpa" "$dict" "$lang"
  fi
  if in_stage 3 "monophones"; then
    task "$steps/train_gmm.sh" --config "$config" "$data/train" "$lang" "$exp/mono"
  fi
  if in_stage 4 "triphones"; then
    task "$steps/train_gmm.sh" --config "$config" --alignments "$exp/mono" "$data/train" "$lang" "$exp/tri"
  fi
  if in_stage 5 "decoding"; then
    for system in $systems; do
      task stage_job build-graph "$lang" "$exp/$system" "$exp/$system/graph"
      for set in dev "${test_sets[@]}"; do
        task decode_with "$exp/$system" "$exp/$system/graph" "$data/$set" "$(decode_of "$system" "$set")"
      done
      for set in dev "${test_sets[@]}"; do
        task best_paths "$lang" "$data/dev" "$(decode_of "$system" dev)" "$data/$set" "$(decode_of "$system" "$set")" \
          "$work/hypotheses/$system.$set.txt"
      done
    done
  fi
}

# The model is named only so that a change to it is noticed: decode_with MODEL_DIR GRAPH_DIR DATA DECODE_DIR
decode_with() { "$steps/decode.sh" "${jobs[@]}" --config "$config" "${@:2}"; }

# tune_on LANG DATA DECODE_DIR WEIGHTS
tune_on() {
  stage_job tune-first-pass ${filter_dir:+--filter-dir "$filter_dir"} "$1/words.txt" "ark:$3/lat.*.gz" "$2/text" "$4"
}

# best_paths LANG DEV_DATA DEV_DECODE DATA DECODE_DIR TEXT writes the first pass, with weights tuned on dev.
best_paths() {
  local scratch=${6%.txt}.scratch
  mkdir -p "$scratch"
  tune_on "$1" "$2" "$3" "$scratch/weights.yaml"
  stage_job extract-nbest --max-n 1 --weights "$scratch/weights.yaml" "$5/../final.mdl" "$1/words.txt" "ark:$5/lat.*.gz" \
    "$scratch/nbest"
  stage_job rescore-nbest --utterances "$4/utt2spk" "$scratch/nbest" "$6"
  rm -r "$scratch"
}
