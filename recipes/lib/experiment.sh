# shellcheck shell=bash disable=SC2154,SC2317
# The stages that all recipes share, from prepared data to the table of results. A recipe writes data
# folders into WORK/data/local, and may name other test sets than "test".

test_sets=(test) dev_sets=(dev) classify=false error_segments=false
speech='' # "synthetic" labels the results
steps=$recipes/steps
# shellcheck source=first_pass.sh
. "$recipes/lib/first_pass.sh"
# shellcheck source=rescorers.sh
. "$recipes/lib/rescorers.sh"
# shellcheck source=classification.sh
. "$recipes/lib/classification.sh"
# shellcheck source=binary_features.sh
. "$recipes/lib/binary_features.sh"
# shellcheck source=ensembles.sh
. "$recipes/lib/ensembles.sh"
# shellcheck source=results.sh
. "$recipes/lib/results.sh"
# shellcheck source=outside.sh
. "$recipes/lib/outside.sh"

# run_experiment DICT [ARPA]. Where either is empty, it is made from the training text.
run_experiment() {
  if has_outside_recogniser; then
    check_outside_options
    run_first_pass "$@"
    run_outside_recogniser
    print_results
    return
  fi
  run_first_pass "$@"
  run_rescoring "$work/data/train" "$work/data/lang" "$work/exp/tri"
  write_results mono tri
  local table
  for table in "$work"/{classification,rerankers/table,segment_models,frame_accuracy,ensembles}.tsv; do
    if $all && [ -f "$table" ]; then print_table "$table" && echo; fi
  done
  print_results
}

data_of() { echo "$work/data/$1"; }
decode_of() { echo "$work/exp/$1/decode_$2"; }
transforms_of() { decode_of tri "$1"; } # where a set's fMLLR transforms are, if the GMM is speaker-adapted
dev_of() { echo dev; } # the set on which a test set's weights are tuned
rescorer_of() { if [ "$1" = dev ]; then echo "$work/exp/rescorer"; else echo "$work/exp/rescorer_$1"; fi; }

# run_rescoring TRAIN_DATA LANG ALI_DIR rescores the decodes of the system "tri".
run_rescoring() {
  local train=$1 lang=$2 ali=$3 set model lists tuned=()
  for set in "${test_sets[@]}"; do
    [[ " ${tuned[*]:-} " == *" $(dev_of "$set") "* ]] || tuned+=("$(dev_of "$set")")
  done
  if in_stage 6 "training the rescorer"; then
    train_rescorers "$train" "$lang" "$ali" "${tuned[@]}"
  fi
  if in_stage 7 "rescoring"; then
    for set in ${dev_sets[@]+"${dev_sets[@]}"} "${test_sets[@]}"; do rescore_set "$set"; done
  fi
  if { $all || $classify; } && in_stage 8 "phone classification"; then
    classify_phones "$train" "$lang" "$ali" "$(rescorer_of "${tuned[0]}")"
  fi
  if $all && in_stage 9 "the four rerankers, in and out of domain"; then
    compare_rerankers "$train" "${tuned[0]}"
  fi
  if $all && in_stage 10 "segment models alone, before and after GPD"; then
    model=$(rescorer_of "${tuned[0]}") lists=$(lists_of "${tuned[0]}") set=${test_sets[0]}
    task stage_job compare-ssm ${filter_dir:+--filter-dir "$filter_dir"} "$ali" "$lang" "$train" "$model/folds/nbest" \
      "$(data_of "${tuned[0]}")" "$lists/dev/nbest" "$(data_of "$set")" "$lists/$set/nbest" "$work/segment_models.tsv"
  fi
  if $all && in_stage 11 "binary features and KL-HMMs"; then
    compare_binary_features "$lang" "$ali" "${tuned[0]}" "${test_sets[0]}"
  fi
  if $all && in_stage 12 "boosted acoustic models"; then
    compare_ensembles "$train" "$lang" "${tuned[0]}" "${test_sets[0]}"
  fi
}

# compare_rerankers TRAIN_DATA DEV_SET writes WORK/rerankers, for the first test set.
compare_rerankers() {
  local model lists domains=$work/data/local/utt2domain set=${test_sets[0]}
  model=$(rescorer_of "$2") lists=$(lists_of "$2")
  [ -f "$domains" ] || domains=''
  task stage_job compare-rerankers ${config:+--settings "$config"} ${domains:+--domains "$domains"} \
    ${filter_dir:+--filter-dir "$filter_dir"} "$model/folds/nbest" "$1/text" \
    "$lists/dev/nbest" "$(data_of "$2")/text" "$lists/$set/nbest" "$(data_of "$set")/text" "$work/rerankers"
}
