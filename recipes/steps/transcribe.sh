#!/usr/bin/env bash
# Transcribe a Kaldi data folder with all that a recipe has trained. For audio files, use asrboost transcribe.
#
# Usage: transcribe.sh [OPTIONS] WORK DATA OUT_DIR
#  e.g.: transcribe.sh work/custom data/new transcribed
#
# DATA needs only wav.scp. Long recordings are cut at their pauses. It writes OUT_DIR/text, a ctm with confidences, and
# subtitles/RECORDING.srt. Where the recogniser writes capitals and punctuation, text.original has them. Until the
# rescorer is finished, a fine-tuned model serves by itself.
#
# Options:
#   --lists LISTS         the closed recogniser's lists for DATA, if the recipe had --lists. Nothing is then cut.
#   --max-seconds N       cut the utterances that are longer (default: 12)
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/results.sh"

lists='' max_seconds=12
parse_options "lists max_seconds" 3 "$@"
work=${arguments[0]} source=${arguments[1]} out=${arguments[2]}
model=$work/exp/rescorer pieces=$out/work first_pass=$work/exp/$(first_pass_of "$work")
has_rescorer=true
[[ -f $model/weights.yaml && ( ! -d $model/pooled || -f $model/pooled/weights.yaml ) ]] || has_rescorer=false
$has_rescorer || [ -f "$work/exp/adapted/config.json" ] ||
  die "$work has no trained rescorer. Name the work folder of a finished recipe."
[[ ! $out -ef $source && ! $out -ef $work ]] || die "$out is also an input. Name a new folder."
[[ $has_rescorer == false || -n $lists || ! -d $model/outside || -f $model/outside/recogniser.yaml ]] ||
  die "$work was trained with --lists. Give the same recogniser's lists for $source."
[ -z "$lists" ] || max_seconds=1e9
own_folder "$out"
keep_on_failure text text.original ctm subtitles

# join_pieces TEXT prints a line for each utterance.
join_pieces() {
  LC_ALL=C awk '
    NR == FNR { utterance[$1] = $2; next }
    { key = utterance[$1]; if (!(key in text)) order[count++] = key; sub(/^[^ ]+/, ""); text[key] = text[key] $0 }
    END { for (i = 0; i < count; i++) print order[i] text[order[i]] }' "$pieces/audio/piece2utt" "$1"
}

run "$out/log/segment.log" segment-speech --max-seconds "$max_seconds" "$source" "$pieces/audio"
if ! $has_rescorer; then
  say "WARNING: the rescorer is not finished, so the fine-tuned model writes the text alone, with no times or subtitles."
  run_parts "$out/log/recognise" recognise-speech "$work/exp/adapted" "$pieces/audio" "$pieces/lists.@JOB@"
  join_parts "$pieces/lists.@JOB@" "$pieces/lists.jsonl"
  run "$out/log/import.log" import-nbest --style-from "$work/data/train" "$pieces/lists.jsonl" "$pieces/nbest"
  run "$out/log/choose.log" rescore-nbest "$pieces/nbest" "$pieces/text"
  rm -rf -- "$out"/{text.original,ctm,subtitles}
  write_whole "$out/text" join_pieces "$pieces/text"
  say "done: $out/text"
  exit
fi
write_whole "$pieces/mfcc.conf" awk '{ print } END { print "--allow-downsample=true\n--allow-upsample=true" }' \
  "$work/data/train/conf/mfcc.conf"
step make_features.sh --kaldi-config "$pieces/mfcc.conf" "$pieces/audio" "$pieces/data"
run "$out/log/copy_model.log" copy-model "$first_pass" "$pieces/data" "$pieces/tri"
step decode.sh --config "$model/config.yaml" "$first_pass/graph" "$pieces/data" "$pieces/tri/decode"
plain_step steps/rescore.sh --lists "$lists" "$model" "$pieces/data" "$pieces/tri/decode" "$pieces/rescored"

rm -rf "$out"/{text.original,ctm,subtitles}
for name in text text.original; do
  [ ! -f "$pieces/rescored/$name" ] || write_whole "$out/$name" join_pieces "$pieces/rescored/$name"
done
if [ -f "$pieces/rescored/ctm" ]; then
  copy_whole "$pieces/rescored/ctm" "$out/ctm"
  run "$out/log/subtitles.log" write-subtitles "$out/ctm" "$out/subtitles"
else
  say "WARNING: $model keeps no GMM to time its words, so there is no ctm, and no subtitles. Train it again for those."
fi
say "done: $out/text"
