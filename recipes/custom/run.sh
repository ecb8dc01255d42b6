#!/usr/bin/env bash
# Train a recogniser on your own audio and transcripts, in any language, rescore it, and print the results.
#
# Usage: run.sh [OPTIONS] SOURCE
#        run.sh [OPTIONS] TRAIN_DATA DEV_DATA TEST_DATA [LEXICON]
#  e.g.: run.sh --recogniser openai/whisper-tiny my_recordings
#        run.sh data/train data/dev data/test lexicon.txt
#
# SOURCE is a folder or a table in any layout that import-data reads. A Kaldi data folder needs wav.scp and text, and
# may have utt2spk and segments. LEXICON has a word and its phones on each line, or is a Kaldi dict folder. Without it,
# English gets CMUdict's pronunciations, Japanese its readings, Chinese its pinyin, and any other language its letters.
#
# Options:
#   --language CODE       the language of the speech, such as ja (default: found from the text)
#   --keep-words          count errors on the transcripts as they are written (default: with LEXICON or --arpa)
#   --arpa FILE           the language model (default: a trigram of the training text)
#   --mfcc-config FILE    options in Kaldi's form, such as conf/mfcc.conf
#   --work DIR            where everything is written (default: work/custom)
#   --verbose             show all that goes to WORK/log/run.log
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/recipe.sh"

arpa='' mfcc_config='' language=auto keep_words=false verbose=false
parse_options "$recipe_options arpa mfcc_config language keep_words verbose" '1|3|4' "$@"
begin_recipe custom
: "${search:=true}"
lexicon=${arguments[3]:-} texts=$work/data/local
[ -z "$lexicon$arpa" ] || keep_words=true

# prepare_data SOURCE, or prepare_data TRAIN_DATA DEV_DATA TEST_DATA, writes the folders of WORK/data/local.
prepare_data() {
  local model
  for model in ${recogniser:+"$recogniser"} ${encoder:+"$encoder"}; do asrboost pin-model -- "$model" /dev/null; done
  if [ $# -eq 1 ]; then
    asrboost import-data --split "$1" "$work/data/imported"
    set -- "$work/data/imported"/{train,dev,test}
  fi
  asrboost normalise-text --text-language "$language" "--keep-words=$keep_words" "$1" "$texts/train"
  asrboost normalise-text --same-as "$texts/train" "$2" "$texts/dev"
  asrboost normalise-text --same-as "$texts/train" "$3" "$texts/test"
}

run_stages() {
  local written
  if in_stage 0 "data"; then prepare_data "${arguments[@]:0:3}"; fi
  asrboost write-config ${config:+--start-from "$config"} "$texts/train" "$work/config.yaml"
  config=$work/config.yaml
  # What would stop the fine-tuning is better known before the first pass is trained.
  if [[ -n $recogniser && $stage -eq 0 ]] && $adapt && reaches 6; then
    asrboost adapt-recogniser --only-check -- "$recogniser" "$texts/train" "$texts/dev" "$work/exp/adapted"
  fi
  run_first_pass --lexicon "$lexicon" --arpa "$arpa" --mfcc-config "$mfcc_config"
  run_rescoring
  reaches 7 || return 0
  if [ ${#arguments[@]} -eq 1 ]; then written=$work/data/imported/train; else written=${arguments[0]}; fi
  asrboost write-model --transcripts "$written/text" "$work" "$work/model"
  if [ -d "$work/exp/rescorer/pooled" ]; then set -- 2 test/pooled; else set -- 1 test; fi
  [ ! -f "$work/exp/rescorer/$2/report.html" ] || filtered asrboost write-report --results "$work/results.tsv" \
    --pass "$1" "$work/exp/rescorer" "$work/data/test" "$work/exp/rescorer/$2" "$work/report.test.html"
}

if $verbose; then run_stages; else quietly "$work/log/run.log" run_stages; fi
print_results
if reaches 7 && [ -f "$work/results.tsv" ]; then
  filtered asrboost write-verdict "$work" >&2
  if [ -n "$lists" ]; then
    printf 'To transcribe new audio, run: %q --lists LISTS %q DATA OUT_DIR\n' "$(in_recipes steps/transcribe.sh)" "$work"
  else
    printf 'To transcribe new audio, run: asrboost transcribe %q AUDIO\n' "$work/model"
  fi >&2
fi
