# shellcheck shell=bash disable=SC2154,SC2034
# The parts of train_rescorer.sh. Its dev set is the `data`, `decode` and `out` of rescoring.sh.

# A training that fails leaves the model that was there.
keep_model_on_failure() {
  local listed files
  listed=$(asrboost list-scorers --format files)
  IFS=$'\n' read -r -d '' -a files <<<"$listed" || true
  keep_on_failure {,lattice_}{weights,tuning}.yaml {confidence,first_pass,config,rescorer}.yaml {phones,words}.txt \
    segfeat.opts phones conf aligner encoder outside pooled dev folds "${files[@]}"
}

# Has init-rescorer check the step's options and inputs, and follows its plan.
begin_training() {
  local name options=()
  collect_text_options
  if $error_segments; then options+=(--error-segments); fi
  for name in $text_option_names recogniser_scorer; do
    [ -z "${!name}" ] || options+=(--source "${name//_/-}" "${!name}")
  done
  for name in scorers default_scorers config train_decode reuse encoder lattices realign; do
    [ -z "${!name}" ] || options+=("--${name//_/-}" "${!name}")
  done
  if [ -n "$recogniser$lists" ] && [ ${#own_tables[@]} -gt 0 ]; then
    die "a table of your own cannot follow the pooled lists. Drop --scores, or the outside recogniser."
  fi
  [[ -z $original || -n $recogniser$lists ]] || die "--original goes with --recogniser or --lists. Give one, or drop it."
  [[ -z $original_lists || -n $original ]] || die "--original-lists needs --original, which names their model."
  [[ -z $encoded || -n $reuse ]] || die "--encoded holds the features of a trained rescorer. Name that with --reuse."
  follow_plan init-rescorer ${options[@]+"${options[@]}"} ${config:+--settings "$config"} \
    "$train_data" "$lang" "$ali" "$data" "$decode" "$model"
  pools=false
  [ -z "$recogniser$lists" ] || pools=true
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

# Makes what the scorers are trained on: `train_segments`, the training lists and the features.
prepare_training() {
  new_scratch "$model/scratch"
  train_segments=ark:$scratch/segments.ark
  make_training_lists
  if $needs_training_lists; then make_lists "$decoder_model" "$decode" "$out/nbest" "$log/nbest_dev.log"; fi
  if $needs_segments; then
    logged "$log/segments.log" split-alignments "$ali/final.mdl" "ark:$ali/ali.*.gz" "$train_segments"
  fi
  prepare_training_features
}

train_scorers() {
  local name scratch=$model/scratch
  mkdir -p "$scratch"
  for name in ${names_to_train[@]+"${names_to_train[@]}"}; do
    say "training $name"
    call_scorer "$name" train
  done
  rm -r "$scratch"
}

# tune HYPOTHESES WEIGHTS DETAILS LOG OPTION... tunes the weights of the tables that the options name.
tune() {
  local name options=()
  for name in "${scorer_names[@]}"; do options+=(--trusted "$name"); done
  for name in ${fallback_names[@]+"${fallback_names[@]}"}; do
    if [[ " ${*:5} " == *" $name=ark:"* ]]; then options+=(--fallback "$name"); fi
  done
  for name in ${late_names[@]+"${late_names[@]}"}; do
    if [[ " ${*:5} " == *" $name=ark:"* ]]; then options+=(--fallback-without "$name"); fi
  done
  logged "$4" tune-weights ${speakers:+--utt2spk "$speakers"} "${@:5}" "${options[@]}" \
    ${filter_dir:+--filter-dir "$filter_dir"} --details "$3" "$1" "$references" "$2"
}

tune_lattice_weights() {
  tune "$scratch/expanded" "$model"/lattice_{weights,tuning}.yaml "$log/tune_lattice_weights.log" "${lattice_tables[@]}"
}

# The weights come last, under their own name, since they say that the training finished.
tune_weights() {
  local options=()
  if on_lattices; then options=(--lattice-tuning "$model"/lattice_{weights,tuning}.yaml); fi
  if on_lattices && [ ${#tables[@]} -eq ${#lattice_tables[@]} ]; then
    copy_whole "$model/lattice_weights.yaml" "$out/weights"
    copy_whole "$model/lattice_tuning.yaml" "$model/tuning.yaml"
    mv "$log/tune_lattice_weights.log" "$log/tune_weights.log"
  else
    tune "$out/nbest" "$out/weights" "$model/tuning.yaml" "$log/tune_weights.log" "${tables[@]}" \
      ${options[@]+"${options[@]}"} ${prior_options[@]+"${prior_options[@]}"}
  fi
  logged "$log/train_confidence.log" train-confidence --weights "$out/weights" "${tables[@]}" \
    ${filter_dir:+--filter-dir "$filter_dir"} "$out/nbest" "$references" "$model/confidence.yaml"
  mv "$out/weights" "$model/weights.yaml"
}
