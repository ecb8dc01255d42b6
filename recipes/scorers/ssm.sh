# shellcheck shell=bash disable=SC2154
# Stochastic segment models, trained by GPD against the first pass's errors.

train() {
  logged "$log/train_ssm.log" train-ssm ${train_feature_transforms:+--transform-dir "$train_feature_transforms"} \
    "$pipeline" "$train_features" "$lang" "$train_segments" "$scratch/ml.ssm"
  logged "$log/gpd_ssm.log" gpd-ssm --references "$train_segments" --curves-out "$model/ssm.curves" \
    ${filter_dir:+--filter-dir "$filter_dir"} \
    ${train_feature_transforms:+--transform-dir "$train_feature_transforms" --dev-transform-dir "$feature_transforms"} \
    "$scratch/ml.ssm" "$train_features" "$train_lists" "$features" "$out/nbest" "$model/ssm.model"
}

score() { score_in_parts score-ssm "$model/ssm.model"; }
