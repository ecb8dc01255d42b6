# shellcheck shell=bash disable=SC2154,SC2317
# The acoustic boosting paper's Tables 1 and 2, beside two controls. Sourced by experiment.sh.

# compare_ensembles TRAIN_DATA LANG DEV_SET TEST_SET writes WORK/ensembles.tsv, and the hypotheses of amboost-*.
compare_ensembles() {
  local train=$1 lang=$2 dev=$3 test=$4 dir=$work/exp/ensembles name set first='' options
  local weights=$dir/first_pass.yaml shared=("${jobs[@]}" --config "$config")
  mkdir -p "$dir"
  task tune_on "$lang" "$(data_of "$dev")" "$(decode_of tri "$dev")" "$weights"
  printf 'training\tset\tmodels\talone\tvote\twords\trisk\talone_mbr\n' >"$dir/table.tsv"
  for name in utt frame bagging large; do
    options=(--level "${name/utt/utterance}" --first "$first")
    [ "$name" != large ] || options=(--level bagging --models 1 --growth 4)
    # These two steps resume by themselves.
    "$steps/boost_gmm.sh" "${shared[@]}" --weights "$weights" "${options[@]}" "$train" "$lang" - "$dir/$name"
    first=$dir/utt
    for set in "$dev" "$test"; do
      "$steps/decode_ensemble.sh" "${shared[@]}" --weights "$weights" --filter-dir "$filter_dir" \
        "$dir/$name" "$(data_of "$set")" "$dir/$name/decode_$set" |
        awk -v OFS='\t' -v name="$name" -v set="$set" 'NR > 1 { print name, set, $0 }' >>"$dir/table.tsv"
      [[ $name != utt && $name != frame ]] ||
        copy_whole "$dir/$name/decode_$set/text" "$work/hypotheses/amboost-$name.$set.txt"
    done
  done
  mv "$dir/table.tsv" "$work/ensembles.tsv"
}
