# shellcheck shell=bash disable=SC2154,SC2034
# Gives the acoustic scorers a pretrained encoder's features. Sourced by rescoring.sh.

# The steps' option for a second rescorer, whose encoder has heard the same data for the first.
encoded=''

# encode_data DATA TRANSFORM_DIR ENCODED_DATA LOG_STEM copies a data folder, with the encoder's features for its own.
encode_data() {
  local folder
  logged "$4.copy.log" copy-data "$1" "$3"
  folder=$(cd "$3" && pwd)
  [[ $folder != *,* ]] || die "Kaldi's ark,scp cannot name $folder, for its comma. Choose another folder."
  logged_parts "$4" encode-speech --projection "$model/encoder/projection" ${2:+--transform-dir "$2"} \
    "${encoder:-$encoder_model}" "$1" "ark,scp:$folder/feats.$job.ark,$folder/feats.$job.scp"
  join_parts "$folder/feats.$job.scp" "$folder/feats.scp"
  logged "$4.cmvn.log" sum-speaker-stats "$folder/utt2spk" "scp:$folder/feats.scp" \
    "ark,scp:$folder/cmvn.ark,$folder/cmvn.scp"
}

# Sets `features` and `feature_transforms` to what the acoustic scorers hear of the data to score.
prepare_features() {
  features=$data feature_transforms=$transforms
  [ -n "$encoder_model" ] || return 0
  features=${encoded:-$scratch/encoded} feature_transforms=''
  [ -n "$encoded" ] || encode_data "$data" "$transforms" "$features" "$out/log/encode"
}

# Chooses the encoder's layers and their projection on dev, or on held-out speakers where no GMM can align dev.
train_projection() {
  local dev=()
  if $can_align_dev; then
    logged_parts "$log/align_dev" align ${transforms:+--transform-dir "$transforms"} "$ali" "$lang" "$data" \
      "ark:$scratch/dev_ali.$job"
    logged "$log/dev_segments.log" split-alignments "$ali/final.mdl" "ark:$scratch/dev_ali.*" "ark:$scratch/dev.segments"
    dev=(--dev-data "$data" --dev-segments "ark:$scratch/dev.segments" ${transforms:+--dev-transform-dir "$transforms"})
  fi
  logged "$log/train_projection.log" train-projection ${dev[@]+"${dev[@]}"} \
    ${train_transforms:+--transform-dir "$train_transforms"} "$encoder_model" "$ali" "$train_data" "$lang" \
    "$train_segments" "$model/encoder"
}

# Sets `pipeline`, `train_features` and `train_feature_transforms` to what the acoustic scorers are trained on.
prepare_training_features() {
  pipeline=$ali train_features=$train_data train_feature_transforms=$train_transforms
  [ -n "$encoder_model" ] || return 0
  say "encoding the speech with $encoder_model"
  train_projection
  pipeline=$model/encoder train_features=$scratch/encoded train_feature_transforms=''
  encode_data "$train_data" "$train_transforms" "$train_features" "$log/encode"
}
