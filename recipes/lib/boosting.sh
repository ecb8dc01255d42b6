# shellcheck shell=bash disable=SC2154
# Trains and applies a boosted phone classifier. The first one to run leaves the segments' features for the next.

# train_boosted NAME
train_boosted() {
  local segments=$train_segments parts count=1
  [ -z "$error_lists" ] || segments=ark:$scratch/with_errors.ark
  if [ ! -f "$scratch/segfeat.1.ark" ]; then
    [ -z "$error_lists" ] || logged "$log/error_segments.log" add-error-segments "$lang" "$train_segments" \
      "ark:$error_lists/segments.ark" "$segments"
    logged_parts "$log/segfeat" extract-segfeat --save-options "$scratch/segfeat.$job.opts" \
      ${train_feature_transforms:+--transform-dir "$train_feature_transforms"} \
      "$pipeline" "$train_features" "$segments" "ark:$scratch/segfeat.$job.ark"
  fi
  # One machine does best with threads. On a cluster, each of three jobs takes a vector's worth of the phones.
  [ -z "$cmd" ] || count=$((nj < 3 ? nj : 3))
  run --num-threads $((nj / count)) JOB=1:"$count" "$log/train_$1.$job.log" asrboost train-subclass-boost \
    --config "$model/config.yaml" --scorer "$1" --num-threads $((nj / count)) --part "$job/$count" \
    --checkpoint "$model/$1.$job.checkpoint" --feature-options "$scratch/segfeat.1.opts" \
    "$lang" "$segments" "ark:$scratch/segfeat.*.ark" "$scratch/$job.boost"
  numbered "$scratch/$job.boost" "$count"
  logged "$log/merge_$1.log" merge-boost "${parts[@]}" "$model/$1.boost"
}

# score_boosted NAME
score_boosted() {
  local segments=ark:$hypotheses/segments.ark stem=$scratch/${hypotheses##*/}
  if [ ! -f "$stem.segfeat.1.ark" ]; then
    logged_parts "$out/log/segfeat" extract-segfeat ${feature_transforms:+--transform-dir "$feature_transforms"} \
      "$model/$1.boost" "$features" "$segments" "ark:$stem.segfeat.$job.ark"
  fi
  run JOB=1:"$nj" "$out/log/score_$1.$job.log" asrboost score-segments --config "$model/config.yaml" \
    "$model/$1.boost" "$segments" "ark:$stem.segfeat.$job.ark" "ark:$scratch/$1.$job.ark"
  logged "$out/log/pool_$1.log" pool-scores "$model/$1.boost" "$hypotheses" "ark:$scratch/$1.*.ark" "ark:$scores"
}
