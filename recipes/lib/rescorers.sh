# shellcheck shell=bash disable=SC2154,SC2317
# Stages 6 and 7: the rescorers, and each scorer by itself. Sourced by experiment.sh.

# Without --all the config names the scorers, or else the recipe's default_scorers, or else train_rescorer.sh.
default_scorers=''
scorers_wanted() { if $all; then asrboost list-scorers --format names | paste -s -d , -; fi; }
scorers_trained() { asrboost list-scorers --format names "$(rescorer_of "$(dev_of "${test_sets[0]}")")"; }

# train_rescorers TRAIN_DATA LANG ALI_DIR DEV_SET... trains the scorers once, and tunes them on each set.
train_rescorers() {
  local dev scorer model first=''
  for dev in "${@:4}"; do
    model=$(rescorer_of "$dev")
    task "$steps/train_rescorer.sh" --config "$config" --filter-dir "$filter_dir" --reuse "$first" \
      --scorers "$(scorers_wanted)" --default-scorers "$default_scorers" --error-segments "$error_segments" \
      "$1" "$2" "$3" "$(data_of "$dev")" "$(decode_of tri "$dev")" "$model"
    first=${first:-$model}
    for scorer in $(scorers_trained); do
      task tune_alone "$scorer" "$model/dev" "$(data_of "$dev")" "$model/alone/$scorer.yaml"
    done
  done
}

# rescore_set SET writes its hypotheses for the first pass, each scorer, and all of them.
rescore_set() {
  local set=$1 model scored scorer
  model=$(rescorer_of "$(dev_of "$set")")
  scored=$model/$set
  mkdir -p "$work/hypotheses"
  [ "$set" = dev ] || task "$steps/rescore.sh" --filter-dir "$filter_dir" "$model" "$(data_of "$set")" \
    "$(decode_of tri "$set")" "$scored"
  copy_whole "$scored/text" "$work/hypotheses/fused.$set.txt"
  copy_whole "$scored/text.first_pass" "$work/hypotheses/tri.$set.txt"
  copy_whole "$scored/text.first_pass_mbr" "$work/hypotheses/tri_mbr.$set.txt"
  [ ! -f "$scored/report.html" ] || copy_whole "$scored/report.html" "$work/report.$set.html"
  for scorer in $(scorers_trained); do
    task rescore_alone "$scorer" "$model/alone/$scorer.yaml" "$scored" "$(data_of "$set")" \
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
