# shellcheck shell=bash disable=SC2154,SC2034
# Pools an outside recogniser's hypotheses with the rescored first pass's. A second rescorer, MODEL_DIR/pooled, has the
# same scorers, and takes the outside recogniser for its first pass. MODEL_DIR/outside tunes that recogniser by itself.

original='' original_lists=''

# recognise_parts MODEL DATA LISTS LOG_STEM [OPTION...] runs recognise-speech as nj jobs.
recognise_parts() {
  run_parts "$4" asrboost recognise-speech "${@:5}" --part "$job/$nj" "$1" "$2" "$3.$job"
  join_parts "$3.$job" "$3"
}

# make_pool IMPORT_OPTION... makes out/outside/nbest from `lists`, or else with the recogniser, and then out/pool.
# The original model writes in a style of its own, so `original_style` has the import options for its lists.
make_pool() {
  mkdir -p "$out/outside"
  if [ -z "$lists" ]; then
    lists=$out/outside/lists.jsonl
    recognise_parts "$model/outside/recogniser.yaml" "$data" "$lists" "$out/log/recognise" --config "$model/config.yaml"
  fi
  logged "$out/log/import.log" import-nbest "$@" "$lists" "$out/outside/nbest"
  copy_whole "$out/text" "$out/text.own"
  mv "$scratch/log_posteriors" "$out/outside/own_posteriors"
  local options=()
  if [ -f "$model/outside/original.yaml" ]; then
    import_original "${original_style[@]}"
    options=(--original-lists "$out/outside/original")
  fi
  logged "$out/log/pool.log" pool-nbest ${options[@]+"${options[@]}"} \
    "$out/outside/nbest" "$out/nbest" "ark:$out/outside/own_posteriors" "$out/pool"
}

# import_original IMPORT_OPTION... makes out/outside/original from `original_lists`, or else with the original model.
# Fine-tuning on a few hours forgets some of what that model knew, so its opinion still helps.
import_original() {
  if [ -z "$original_lists" ]; then
    original_lists=$out/outside/original.jsonl
    recognise_parts "$model/outside/original.yaml" "$data" "$original_lists" "$out/log/recognise_original" \
      --config "$model/config.yaml"
  fi
  logged "$out/log/import_original.log" import-nbest "$@" "$original_lists" "$out/outside/original"
}

# train_pooled trains the second rescorer, on the dev set.
train_pooled() {
  say "pooling with the outside recogniser"
  mkdir -p "$model/outside"
  [ -z "$recogniser" ] || logged "$log/pin_outside.log" pin-model "$recogniser" "$model/outside/recogniser.yaml"
  rm -rf "$model"/outside/original{,.yaml}
  [ -z "$original" ] || logged "$log/pin_original.log" pin-model "$original" "$model/outside/original.yaml"
  local original_style=(--references "$references")
  make_pool --references "$references"
  if [ -f "$out/outside/original/style.yaml" ]; then
    mkdir -p "$model/outside/original"
    copy_whole "$out/outside/original/style.yaml" "$model/outside/original/style.yaml"
  fi
  logged "$log/check_style.log" import-text --no-restyle --lists "$out/outside/nbest" "$references" "$out/outside/text"
  [ ! -f "$out/outside/nbest/style.yaml" ] || copy_whole "$out/outside/nbest/style.yaml" "$model/outside/style.yaml"
  logged "$log/tune_outside.log" tune-weights ${speakers:+--utt2spk "$speakers"} \
    ${filter_dir:+--filter-dir "$filter_dir"} "$out/outside/nbest" "$references" "$model/outside/weights.yaml"
  "$recipes/steps/train_rescorer.sh" "${jobs[@]}" --filter-dir "$filter_dir" --reuse "$model" --realign always \
    --lattices never --transform-dir "${transform_dir:-$decode}" ${recogniser:+--recogniser-scorer "$recogniser"} \
    ${encoder_model:+--encoded "$features"} "$train_data" "$lang" "$ali" "$data" "$out/pool" "$model/pooled" >/dev/null
  take_pooled_outputs "$model/pooled/dev"
}

# rescore_pooled applies it.
rescore_pooled() {
  [[ -n $lists || -f $model/outside/recogniser.yaml ]] || die "$model was trained with --lists. Give that here too."
  local original_style=(--style-from "$model/outside/original")
  make_pool --style-from "$model/outside" ${utterances:+--references "$utterances"}
  "$recipes/steps/rescore.sh" "${jobs[@]}" --filter-dir "$filter_dir" --only-text "$only_text" \
    --transform-dir "${transform_dir:-$decode}" ${encoder_model:+--encoded "$features"} \
    "$model/pooled" "$data" "$out/pool" "$out/pooled" >/dev/null
  take_pooled_outputs "$out/pooled"
}

# take_pooled_outputs DIR makes the second rescorer's outputs the step's own, and compares them with the recogniser's.
take_pooled_outputs() {
  local name
  for name in text text.original confidences report.html; do
    rm -f "$out/$name"
    [ ! -f "$1/$name" ] || copy_whole "$1/$name" "$out/$name"
  done
  remove_if_ours ctm
  if [[ -f $1/ctm && ! -e $out/ctm ]]; then
    copy_whole "$1/ctm" "$out/ctm"
    mark_as_ours ctm
  fi
  logged "$out/log/recogniser_alone.log" rescore-nbest ${utterances:+--utterances "$utterances"} \
    --weights "$model/outside/weights.yaml" --first-pass-out "$out/text.recogniser" \
    --first-pass-mbr-out "$out/text.recogniser_mbr" "$out/outside/nbest" "$out/outside/best"
  [ -n "$references" ] || return 0
  say "pooled, with the outside recogniser as the first pass:"
  report_against recogniser "$model/outside/weights.yaml" "$out/pool"
}
