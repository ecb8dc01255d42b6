# shellcheck shell=bash disable=SC2154
# A KL-HMM on a network's phone posteriors, with or without boosted binary features.

# make_fbanks DATA sets `fbanks` to a folder of its filter banks, if the KL-HMM takes binary features.
make_fbanks() {
  fbanks=''
  [ -f "$model/fbank.conf" ] || return 0
  fbanks=$scratch/fbank
  [ ! -f "$fbanks/feats.scp" ] || return 0
  "$recipes/steps/make_features.sh" "${jobs[@]}" --config "$model/config.yaml" --type fbank \
    --kaldi-config "$model/fbank.conf" "$1" "$fbanks"
}

select_binary_features() {
  local parts
  logged_parts "$log/select_bbf" select-bbf --num-threads 1 "$lang" "$train_segments" "$fbanks" "$scratch/$job.bbf"
  numbered "$scratch/$job.bbf"
  logged "$log/merge_bbf.log" merge-bbf "${parts[@]}" "$model/klhmm.bbf"
}

train() {
  make_fbanks "$train_data"
  [ -z "$fbanks" ] || select_binary_features
  local count=$((nj > 1 ? 2 : 1)) sources=("$train_features" "$lang" "$train_segments")
  sources+=(${fbanks:+--fbanks "$fbanks"} ${train_feature_transforms:+--transform-dir "$train_feature_transforms"})
  threads=$count logged "$log/train_posteriors.log" train-posteriors --num-threads "$count" \
    --curves-out "$model/klhmm.curves" ${fbanks:+--selection "$model/klhmm.bbf"} "$pipeline" "${sources[@]}" "$scratch/net"
  logged "$log/train_klhmm.log" train-klhmm "$scratch/net" "${sources[@]}" "$model/klhmm.model"
}

# The network finds the phones' times better than the first pass does.
expansion_options() {
  $realigns_by_network || return 0
  make_fbanks "$data"
  printf '%s\0' --aligner "$model/klhmm.model" --data "$features" ${fbanks:+--fbanks "$fbanks"} \
    ${feature_transforms:+--transform-dir "$feature_transforms"}
}

score() {
  make_fbanks "$data"
  score_in_parts score-klhmm ${fbanks:+--fbanks "$fbanks"} "$model/klhmm.model"
}
