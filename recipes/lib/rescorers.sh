# shellcheck shell=bash disable=SC2154,SC2317
# Stages 6 and 7: the rescorers, and each scorer by itself. Sourced by experiment.sh.

# Without --all the config names the scorers, or else the recipe's default_scorers, or else train_rescorer.sh.
default_scorers=''
scorers_wanted() { if $all; then asrboost list-scorers --format names | paste -s -d , -; fi; }
scorers_trained() { asrboost list-scorers --format names "$(rescorer_of "$(dev_of "${test_sets[0]}")")"; }

# Lists that were drawn from rescored lattices owe something to every scorer. So single scorers are compared on the first
# pass's own lists, in the folder that lists_of DEV_SET names.
lists_of() {
  local model
  model=$(rescorer_of "$1")
  if [ -f "$model/lattice_weights.yaml" ]; then echo "${model}_lists"; else echo "$model"; fi
}

# train_rescorers TRAIN_DATA LANG ALI_DIR DEV_SET... trains the scorers once, and tunes them on each set.
train_rescorers() {
  local dev scorer model lists inputs first=''
  for dev in "${@:4}"; do
    model=$(rescorer_of "$dev")
    inputs=(--transform-dir "$(transforms_of "$dev")" "$1" "$2" "$3" "$(data_of "$dev")" "$(decode_of tri "$dev")")
    task "$steps/train_rescorer.sh" --config "$config" --filter-dir "$filter_dir" --reuse "$first" \
      --scorers "$(scorers_wanted)" --default-scorers "$default_scorers" --error-segments "$error_segments" \
      ${encoder:+--encoder "$encoder"} ${text_options[@]+"${text_options[@]}"} "${inputs[@]}" "$model"
    first=${first:-$model}
    lists=$(lists_of "$dev")
    [ "$lists" = "$model" ] || task "$steps/train_rescorer.sh" --filter-dir "$filter_dir" --reuse "$model" \
      --lattices never "${inputs[@]}" "$lists"
    for scorer in $(scorers_trained); do
      task tune_alone "$scorer" "$lists/dev" "$(data_of "$dev")" "$model/alone/$scorer.yaml"
    done
  done
}

# rescore_set SET writes its hypotheses for the first pass, each scorer, and all of them.
rescore_set() {
  local set=$1 model lists scored scorer inputs transforms
  model=$(rescorer_of "$(dev_of "$set")")
  lists=$(lists_of "$(dev_of "$set")")
  scored=$model/$set
  inputs=("$(data_of "$set")" "$(decode_of tri "$set")")
  transforms=(--transform-dir "$(transforms_of "$set")")
  mkdir -p "$work/hypotheses"
  if [ "$set" != dev ]; then
    task "$steps/rescore.sh" --filter-dir "$filter_dir" "${transforms[@]}" "$model" "${inputs[@]}" "$scored"
    [ "$lists" = "$model" ] ||
      task "$steps/rescore.sh" --filter-dir "$filter_dir" "${transforms[@]}" --only-text "$lists" "${inputs[@]}" "$lists/$set"
  fi
  copy_whole "$scored/text" "$work/hypotheses/fused.$set.txt"
  copy_whole "$scored/text.first_pass" "$work/hypotheses/tri.$set.txt"
  copy_whole "$scored/text.first_pass_mbr" "$work/hypotheses/tri_mbr.$set.txt"
  [ ! -f "$scored/report.html" ] || copy_whole "$scored/report.html" "$work/report.$set.html"
  for scorer in $(scorers_trained); do
    task rescore_alone "$scorer" "$model/alone/$scorer.yaml" "$lists/$set" "$(data_of "$set")" \
      "$work/hypotheses/$scorer.$set.txt"
  done
}

# tune_alone SCORER SCORED_DIR DATA WEIGHTS
tune_alone() {
  mkdir -p "$(dirname "$4")"
  stage_job tune-weights ${filter_dir:+--filter-dir "$filter_dir"} \
    --utt2spk "$3/utt2spk" --scores "$1=ark:$2/$1.scores" "$2/nbest" "$3/text" "$4"
}

# rescore_alone SCORER WEIGHTS SCORED_DIR DATA TEXT
rescore_alone() {
  stage_job rescore-nbest --weights "$2" --scores "$1=ark:$3/$1.scores" --utterances "$4/utt2spk" "$3/nbest" "$5"
}
