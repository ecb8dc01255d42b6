# shellcheck shell=bash disable=SC2034,SC2154,SC2317
# The subclass AdaBoost paper's Table 2: errors on force-aligned phones. Sourced by experiment.sh.
# shellcheck source=rescoring.sh
. "$recipes/lib/rescoring.sh"

# classify_phones TRAIN_DATA LANG ALI_DIR MODEL_DIR writes WORK/classification.tsv, for force-aligned test sets.
classify_phones() {
  local set dir=$work/exp/classification transforms rows=() plan adapted scorer_names encoder_model
  [[ -f $4/subclass.boost && -f $4/adaboost.boost ]] ||
    die "phone classification needs the scorers subclass and adaboost. Name both in the config, or pass --stop-stage 7."
  plan=$(asrboost list-scorers --format shell "$4")
  eval "$plan"
  task train_control "$1" "$2" "$3" "$dir/context.boost"
  for set in "${test_sets[@]}"; do
    transforms=''
    if $adapted; then transforms=$(transforms_of "$set"); fi
    task "$steps/align.sh" --config "$config" --transform-dir "$transforms" "$(data_of "$set")" "$2" "$3" "$dir/$set"
    task classify_set "$set" "$(data_of "$set")" "$transforms" "$4" "$dir/context.boost" "$dir/$set" "$dir/$set.tsv"
    rows+=("$dir/$set.tsv")
  done
  write_whole "$work/classification.tsv" cat - "${rows[@]}" <<<$'classifier\tset\terrors\tsegments\terror_rate'
}

# train_control TRAIN_DATA LANG ALI_DIR MODEL trains the classifier that sees only the neighbouring phones.
train_control() {
  local stem=${4%.boost}
  mkdir -p "$(dirname "$4")"
  stage_job split-alignments "$3/final.mdl" "ark:$3/ali.*.gz" "ark:$stem.segments"
  stage_job extract-segfeat --no-spectrum "$3" "$1" "ark:$stem.segments" "ark:$stem.segfeat"
  stage_job train-subclass-boost --scorer context "$2" "ark:$stem.segments" "ark:$stem.segfeat" "$4"
  rm "$stem".{segments,segfeat}
}

# classify_set SET DATA TRANSFORM_DIR MODEL_DIR CONTROL ALI_DIR TSV
classify_set() {
  local stem=${7%.tsv} features=$2 transforms=$3
  stage_job split-alignments "$6/final.mdl" "ark:$6/ali.*.gz" "ark:$stem.segments"
  if [ -n "$encoder_model" ]; then
    features=$stem.encoded transforms=''
    model=$4 encode_data "$2" "$3" "$features" "$stem.encode"
  fi
  stage_job extract-segfeat ${transforms:+--transform-dir "$transforms"} "$4/subclass.boost" "$features" \
    "ark:$stem.segments" "ark:$stem.segfeat"
  write_whole "$7" count_errors "$1" "$stem" "$5" "$4/adaboost.boost" "$4/subclass.boost"
  rm -rf "$stem".{segments,segfeat,encoded}
}

# count_errors SET STEM MODEL... prints a row for each model.
count_errors() {
  local model
  for model in "${@:3}"; do
    asrboost classify-segments ${config:+--config "$config"} "$model" "ark:$2.segments" "ark:$2.segfeat" |
      awk -v OFS='\t' -v name="$(basename "$model" .boost)" -v set="$1" '{ print name, set, $4, $6, $2 }'
  done
}
