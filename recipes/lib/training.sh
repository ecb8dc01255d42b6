# shellcheck shell=bash disable=SC2154,SC2034
# The parts of train_rescorer.sh. Its dev set is the `data`, `decode` and `out` of rescoring.sh.

# A training that fails leaves the model that was there.
keep_model_on_failure() {
  local listed files
  listed=$(asrboost list-scorers --format files)
  IFS=$'\n' read -r -d '' -a files <<<"$listed" || true
  keep_on_failure {weights,tuning,confidence,first_pass,config,rescorer}.yaml {phones,words}.txt segfeat.opts \
    phones conf aligner dev folds "${files[@]}"
}

tune_first_pass() {
  local source=("$decode")
  [ -z "$decoder_model" ] || source=("$word_list" "ark:$decode/lat.*.gz")
  logged "$log/tune_first_pass.log" tune-first-pass ${filter_dir:+--filter-dir "$filter_dir"} \
    "${source[@]}" "$references" "$model/first_pass.yaml"
}

# Sets train_lists for the scorers that need them, and error_lists to the lists that give error segments, if any do.
make_training_lists() {
  train_lists=$scratch/nbest error_lists=''
  if [ -n "$train_decode" ]; then
    if $needs_training_lists; then
      make_lists "$train_decoder_model" "$train_decode" "$train_lists" "$log/nbest_train.log"
    fi
    if [ -z "$train_decoder_model" ]; then
      [ ! -f "$train_decode/segments.ark" ] || error_lists=$train_decode
    elif $takes_error_segments; then
      error_lists=$scratch/top
      make_lists "$train_decoder_model" "$train_decode" "$error_lists" "$log/nbest_top.log" --max-n 10
    fi
  elif $needs_training_lists || $error_segments; then
    train_lists=$model/folds/nbest
    "$recipes/steps/decode_folds.sh" "${jobs[@]}" --config "$model/config.yaml" --dev-text "$references" \
      --weights "$model/first_pass.yaml" --alignments "$ali" "$train_data" "$lang" "$model/folds"
    if $error_segments; then
      error_lists=$scratch/top
      logged "$log/nbest_top.log" merge-nbest --keep 10 "$train_lists" "$error_lists"
    fi
  fi
}

train_scorers() {
  local name scratch=$model/scratch train_lists error_lists
  local train_segments=ark:$scratch/segments.ark
  rm -rf "$scratch"
  mkdir -p "$scratch"
  make_training_lists
  if $needs_segments; then
    logged "$log/segments.log" split-alignments "$ali/final.mdl" "ark:$ali/ali.*.gz" "$train_segments"
  fi
  for name in "${scorer_names[@]}"; do
    say "training $name"
    call_scorer "$name" train
  done
  rm -r "$scratch"
}

# The weights come last, under their own name, since they say that the training finished.
tune_weights() {
  local name options=()
  for name in "${scorer_names[@]}"; do options+=(--trusted "$name"); done
  for name in ${fallback_names[@]+"${fallback_names[@]}"}; do options+=(--fallback "$name"); done
  logged "$log/tune_weights.log" tune-weights ${speakers:+--utt2spk "$speakers"} "${tables[@]}" "${options[@]}" \
    ${filter_dir:+--filter-dir "$filter_dir"} --details "$model/tuning.yaml" "$out/nbest" "$references" "$out/weights"
  if has_times; then
    logged "$log/train_confidence.log" train-confidence --weights "$out/weights" "${tables[@]}" \
      ${filter_dir:+--filter-dir "$filter_dir"} "$out/nbest" "$references" "$model/confidence.yaml"
  fi
  mv "$out/weights" "$model/weights.yaml"
}
