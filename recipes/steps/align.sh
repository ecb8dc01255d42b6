#!/usr/bin/env bash
# Align a data folder's transcripts with a GMM of ours or of Kaldi's.
#
# Usage: align.sh [OPTIONS] DATA LANG SRC_DIR ALI_DIR
#  e.g.: align.sh data/train data/lang exp/tri1 exp/tri1_ali
#
# ALI_DIR gets ali.N.gz, a copy of the model, and the words' times in the file ctm. If DATA has no
# features, they are computed into ALI_DIR/data, at the model's sample rate.
#
# Options:
#   --textgrids           also write ALI_DIR/textgrids, for Praat
#   --transform-dir DIR   the speakers' fMLLR transforms (default: SRC_DIR's, if they cover them)
#   --config YAML         options for align
#   --max-lost SHARE      fail if more of the utterances cannot be aligned (default: 0.2)
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"

textgrids=false transform_dir=''
parse_options "textgrids transform_dir config max_lost" 4 "$@"
data=${arguments[0]} lang=${arguments[1]} source=${arguments[2]} ali=${arguments[3]}
own_folder "$ali"
keep_on_failure "${model_files[@]}" ctm 'ctm.[0-9]*' 'textgrids/*.TextGrid' 'data/[!l]*' # All but data/log.

# In Kaldi, a config that names no rate means 16 kHz. Later lines override earlier ones.
with_model_rate() {
  echo --sample-frequency=16000 --allow-downsample=true
  cat -- "$1"
}

if [ ! -f "$data/feats.scp" ] && [ -f "$data/wav.scp" ]; then
  model_config='' front_end=()
  for file in "$source/../../conf/mfcc.conf" conf/mfcc.conf "$source"/conf/{fbank,plp,mfcc}.conf; do
    if [ -f "$file" ]; then model_config=$file; fi
  done
  if [ -n "$model_config" ]; then
    mkdir -p "$ali/log"
    write_whole "$ali/log/features.conf" with_model_rate "$model_config"
    front_end=(--type "$(basename "$model_config" .conf)" --kaldi-config "$ali/log/features.conf")
  else
    say "WARNING: there is no $source/conf/mfcc.conf, so the audio is taken to have the model's sample rate."
  fi
  step make_features.sh ${front_end[@]+"${front_end[@]}"} ${max_lost:+--max-lost "$max_lost"} "$data" "$ali/data"
  data=$ali/data
fi
asrboost copy-model ${transform_dir:+--transform-dir "$transform_dir"} "$source" "$data" "$ali"
rm -f "$ali/ctm" "$ali"/textgrids/*.TextGrid
write_whole "$ali/num_jobs" echo "$nj"
ctm='' grids=''
if [ -f "$lang/phones/align_lexicon.txt" ]; then ctm=$ali/ctm; fi
if $textgrids; then grids=$ali/textgrids; fi
run_parts "$ali/log/align" align --by-speaker \
  ${ctm:+--ctm "$ctm.@JOB@"} ${grids:+--textgrids "$grids"} "$ali" "$lang" "$data" "ark:$ali/ali.@JOB@.gz"
[ -z "$ctm" ] || join_parts "$ctm.@JOB@" "$ctm" env LC_ALL=C sort -s -k1,1 -k2,2 -k3,3n # As sclite needs.
say "done: $ali"
