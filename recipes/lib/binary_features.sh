# shellcheck shell=bash disable=SC2154,SC2317
# The binary features paper's Tables I and II: KL-HMMs that decode by themselves. Sourced by experiment.sh.

other_selection='' # from another corpus

# compare_binary_features LANG ALI_DIR DEV_SET TEST_SET writes WORK/frame_accuracy.tsv, and hypotheses for each system.
compare_binary_features() {
  local lang=$1 ali=$2 dev=$3 test=$4 dir=$work/exp/bbf set input net context system
  local paper=$conf/paper/boosted-binary-features.yaml inputs=(bbf rand plp ${other_selection:+other})
  mkdir -p "$dir"
  echo --num-mel-bins=24 >"$dir/fbank.conf"
  for set in train "$dev" "$test"; do
    task "$steps/make_features.sh" --type fbank --kaldi-config "$dir/fbank.conf" "$(data_of "$set")" "$dir/fbank/$set"
    task "$steps/make_features.sh" --type plp "$(data_of "$set")" "$dir/plp/$set"
  done
  task "$steps/align.sh" --config "$config" "$(data_of "$dev")" "$lang" "$ali" "$dir/ali_dev"
  task split_folder "$ali" "$dir/train.segments"
  task split_folder "$dir/ali_dev" "$dir/dev.segments"
  task select_pairs "$lang" "$dir/train.segments" "$dir/fbank/train" "$dir/bbf.selection"
  task select_pairs "$lang" "$dir/train.segments" "$dir/fbank/train" --random "$dir/rand.selection"
  [ -z "$other_selection" ] || task copy_whole "$other_selection" "$dir/other.selection"
  asrboost draw-bbf "$dir/bbf.selection" "$work/pairs.svg"

  for input in "${inputs[@]}"; do
    local features=$dir/fbank selection=$dir/$input.selection
    if [ "$input" = plp ]; then features=$dir/plp selection=''; fi
    for net in slp mlp; do
      task train_estimator "$paper" "$net" "$selection" "$ali" "$lang" "$features/train" "$dir/train.segments" \
        "$features/$dev" "$dir/dev.segments" "$dir/$input-$net.net"
      for context in ci cd; do
        system=$input-$net-$context
        task train_kl_hmm "$paper" "$context" "$dir/$input-$net.net" "$features/train" "$lang" "$dir/train.segments" "$dir/$system"
        for set in "$dev" "$test"; do
          task decode_kl_hmm "$dir/$system" "$features/$set" "$dir/$system/decode_$set"
        done
        for set in "$dev" "$test"; do
          task best_paths "$lang" "$(data_of "$dev")" "$dir/$system/decode_$dev" "$(data_of "$set")" \
            "$dir/$system/decode_$set" "$work/hypotheses/$system.$set.txt"
        done
      done
    done
  done
  write_whole "$work/frame_accuracy.tsv" list_accuracies "$dir" "${inputs[@]}"
}

# list_accuracies DIR INPUT...
list_accuracies() {
  local input
  printf 'features\tslp\tmlp\n'
  for input in "${@:2}"; do
    printf '%s\t%s\t%s\n' "$input" "$(cat "$1/$input-slp.accuracy")" "$(cat "$1/$input-mlp.accuracy")"
  done
}

# split_folder ALI_DIR SEGMENTS
split_folder() { stage_job split-alignments "$1/final.mdl" "ark:$1/ali.*.gz" "ark:$2"; }

# select_pairs LANG SEGMENTS FBANK_DATA [OPTION] SELECTION
select_pairs() { threads=$nj stage_job select-bbf --num-threads "$nj" "$1" "ark:$2" "${@:3}"; }

# train_estimator PAPER_CONFIG slp|mlp SELECTION ALI_DIR LANG TRAIN_DATA SEGMENTS DEV_DATA DEV_SEGMENTS MODEL
train_estimator() {
  local options=(--cepstra deltas) model=${10}
  [ -z "$3" ] || options=(--cepstra none --selection "$3")
  [ "$2" = mlp ] || options+=(--layers 0)
  config=${config:-$1} threads=2 stage_job train-posteriors --num-threads 2 --targets phones --splice-step 1 \
    "${options[@]}" --curves-out "${model%.net}.curves" \
    --dev-data "$8" --dev-segments "ark:$9" "$4" "$6" "$5" "ark:$7" "$model"
  awk 'NR > 1 && $3 > best { best = $3 } END { printf "%.1f\n", best }' "${model%.net}.curves" >"${model%.net}.accuracy"
}

# train_kl_hmm PAPER_CONFIG ci|cd ESTIMATOR DATA LANG SEGMENTS MODEL_DIR
train_kl_hmm() {
  local context=none
  [ "$2" = ci ] || context=word-internal
  config=${config:-$1} stage_job train-klhmm --context "$context" --hmm-dir "$7" "$3" "$4" "$5" "ark:$6" "$7/final.klhmm"
  stage_job build-graph "$5" "$7" "$7/graph"
}

# decode_kl_hmm MODEL_DIR DATA DECODE_DIR
decode_kl_hmm() {
  mkdir -p "$3"
  rm -f "$3"/lat.*.gz
  run_parts "$3/log/decode" asrboost decode-klhmm ${config:+--config "$config"} --part "$job/$nj" \
    "$1/final.klhmm" "$1" "$1/graph/HCLG.fst" "$2" "ark:$3/lat.$job.gz"
}
