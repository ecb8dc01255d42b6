#!/usr/bin/env bash
# Copy a data folder, and give the copy features and CMVN statistics. The two may be one folder.
#
# Usage: make_features.sh [OPTIONS] SOURCE_DATA DATA
#  e.g.: make_features.sh data/local/train data/train
#
# Options:
#   --type KIND           mfcc (default), plp or fbank
#   --kaldi-config FILE   options in Kaldi's form, such as conf/mfcc.conf
#   --max-lost SHARE      fail if more of the utterances are too short, or bad segments (default: 0.2)
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"

type=mfcc kaldi_config=''
parse_options "type kaldi_config config max_lost" 2 "$@"
data=${arguments[1]}
own_folder "$data"
keep_on_failure text style.yaml utt2spk spk2utt segments wav.scp reco2file_and_channel feats.scp cmvn.scp cmvn.ark vad.scp \
  frame_shift utt2num_frames utt2dur reco2dur 'split[0-9]*' 'conf/*.conf' 'data/feats.*'
# The copy replaces the folder's record of its options, which may be the very file to follow.
for file in "$data"/conf/*.conf; do
  if [ "$kaldi_config" -ef "$file" ] && [ ! -L "$file" ] && [ ! "${arguments[0]}" -ef "$data" ]; then
    kaldi_config=$snapshot/files/conf/${file##*/}
  fi
done
lengths=(utt2num_frames utt2dur)
if [ -f "$data/reco2dur" ]; then lengths+=(reco2dur); fi

run "$data/log/copy.log" copy-data "${arguments[0]}" "$data"
data=$(cd "$data" && pwd)
[[ $data != *,* ]] || die "Kaldi's ark,scp cannot name $data, for its comma. Choose another folder."
rm -f "$data"/{feats.scp,cmvn.scp,cmvn.ark} "$data"/data/feats.*
mkdir -p "$data/data" "$data/conf"
length_options=()
for name in "${lengths[@]}"; do length_options+=("--write-${name//_/-}" "$data/data/feats.@JOB@.$name"); done
run_parts "$data/log/features" compute-features --type "$type" "${length_options[@]}" \
  ${kaldi_config:+--kaldi-config "$kaldi_config"} --save-config "$data/data/feats.@JOB@.conf" \
  "$data" "ark,scp:$data/data/feats.@JOB@.ark,$data/data/feats.@JOB@.scp"
rm -f "$data"/conf/{mfcc,plp,fbank}.conf
copy_whole "$data/data/feats.1.conf" "$data/conf/$type.conf"
# shellcheck disable=SC2016
write_whole "$data/frame_shift" awk -F= '$1 == "--frame-shift" { print $2 / 1000 }' "$data/conf/$type.conf"
for name in "${lengths[@]}"; do join_parts "$data/data/feats.@JOB@.$name" "$data/$name" env LC_ALL=C sort -u -k1,1; done
join_parts "$data/data/feats.@JOB@.scp" "$data/data/feats.scp"
run "$data/log/cmvn.log" sum-speaker-stats \
  "$data/utt2spk" "scp:$data/data/feats.scp" "ark,scp:$data/cmvn.ark,$data/cmvn.scp"
mv "$data/data/feats.scp" "$data/feats.scp"
rm "$data"/data/feats.*.conf
say "done: $(($(wc -l <"$data/feats.scp"))) utterances in ${arguments[1]}"
