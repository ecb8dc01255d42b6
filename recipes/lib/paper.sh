# shellcheck shell=bash disable=SC2034
# The arguments and the first stages that the scripts of papers/ share.
# shellcheck source=stages.sh
. "$(in_recipes lib/stages.sh)"
# shellcheck source=results.sh
. "$(in_recipes lib/results.sh)"

dev_name=dev test_name=test dev_transform_dir='' test_transform_dir='' train_lists=''
paper_options='stage stop_stage config filter_dir dev_name test_name'

# begin_paper TRAIN LANG ALI_DIR DEV DEV_DECODE TEST TEST_DECODE WORK names them, and makes the work folder.
begin_paper() {
  local folder
  train=$1 lang=$2 ali=$3 dev=$4 dev_decode=$5 test=$6 test_decode=$7 work=$8
  for folder in "${@:1:7}"; do [ -d "$folder" ] || die "$folder is not a folder. Check the path."; done
  sets=("$dev_name" "$test_name") adapted=yes
  dev_transform_dir=${dev_transform_dir:-$dev_decode} test_transform_dir=${test_transform_dir:-$test_decode}
  [[ -f $ali/trans.1 && -f $dev_transform_dir/trans.1 && -f $test_transform_dir/trans.1 ]] || adapted=''
  alignments="ark:$ali/ali.*.gz"
  [ -f "$ali/ali.1.gz" ] || alignments="ark:$ali/lat.*.gz"
  own_folder "$work"
  work=$(cd -- "$work" && pwd)
  use_work "$work"
  mkdir -p "$work"/{hypotheses,"$dev_name","$test_name"}
}

# These print a folder of the set with that name.
data_of() { if [ "$1" = "$dev_name" ]; then echo "$dev"; else echo "$test"; fi; }
decode_of() { if [ "$1" = "$dev_name" ]; then echo "$dev_decode"; else echo "$test_decode"; fi; }
transforms_of() { if [ "$1" = "$dev_name" ]; then echo "$dev_transform_dir"; else echo "$test_transform_dir"; fi; }

# Makes WORK/SET/nbest for dev and test, and the first pass's hypotheses. An N-best folder is taken as it is ranked.
make_lists() {
  local set
  [ -f "$dev_decode/ac_cost" ] || task tune_first_pass "$lang" "$dev" "$dev_decode" "$work/first_pass.yaml"
  for set in "${sets[@]}"; do
    if [ -f "$dev_decode/ac_cost" ]; then
      task stage_job merge-nbest "$(decode_of "$set")" "$work/$set/nbest"
    else
      task extract_lists "$lang" "$work/first_pass.yaml" "$(decode_of "$set")" "$work/$set/nbest"
    fi
    task stage_job rescore-nbest --utterances "$(data_of "$set")/utt2spk" "$work/$set/nbest" \
      "$work/hypotheses/first_pass.$set.txt"
  done
}

# Makes WORK/folds/nbest, unless --train-lists names such lists.
make_training_lists() {
  local weights=$work/first_pass.yaml
  [ -f "$weights" ] || weights=''
  [ -n "$train_lists" ] || task step decode_folds.sh --weights "$weights" --dev-text "$dev/text" --alignments "$ali" \
    "$train" "$lang" "$work/folds"
}

# rescore_with SCORER tunes the weight of WORK/SET/SCORER.scores on dev, and writes the hypotheses of both sets.
rescore_with() {
  local set
  tune_alone "$1" "$work/$dev_name" "$dev" "$work/$1.yaml"
  for set in "${sets[@]}"; do
    rescore_alone "$1" "$work/$set" "$(data_of "$set")" "$work/$1.yaml" "$work/hypotheses/$1.$set.txt"
  done
}

# write_results SYSTEM... writes the error rates of the first pass and of these systems to WORK/results.tsv.
write_results() {
  write_whole "$work/results.tsv" score_systems "$work" '' "first_pass $*" "$dev_name" "$dev" "$test_name" "$test"
}

# print_tables NAME... prints those of the tables in WORK that have been made.
print_tables() {
  local name
  for name in "$@"; do [ ! -f "$work/$name" ] || { print_table "$work/$name" && echo; }; done
}
