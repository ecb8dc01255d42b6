#!/usr/bin/env bash
# Go from any recogniser's N-best lists and their references to reranked text.
#
# Usage: rerank.sh [OPTIONS] TRAIN_LISTS TRAIN_TEXT DEV_LISTS DEV_TEXT TEST_LISTS OUT_DIR
#  e.g.: rerank.sh --test-text test.trn train.jsonl train.trn dev.jsonl dev.trn test.jsonl reranked
#
# Lists are JSON Lines, an ESPnet decode folder or an N-best folder. References are in Kaldi's form or
# in sclite's trn. It writes OUT_DIR/text, and OUT_DIR/model, which rescore.sh applies to further lists.
#
# Options:
#   --test-text FILE      references of the test lists, to print the error rates
#   --scorers A,B         the scorers to train; 'asrboost list-scorers' names them (default: the config's, or those
#                         for lists of text)
#   --config YAML         options for the stages, such as 'case: upper', 'cer: true' or 'units: characters'
#   --filter-dir DIR      holds the wer_*_filter programs to score through (default: local)
#   --nj N, --cmd CMD     parallel jobs, and their runner
#   --encoding NAME       of text files that are not UTF-8
#   --no-pipes            refuse the shell commands that inputs name
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"

test_text='' scorers='' config=''
parse_options "test_text scorers config filter_dir" 6 "$@"
train_text=${arguments[1]} dev_text=${arguments[3]} out=${arguments[5]}
shared=("${jobs[@]}" --filter-dir "$filter_dir")

for text in "$train_text" "$dev_text" ${test_text:+"$test_text"}; do
  [ ! -d "$text" ] || text=$text/text
  [ -f "$text" ] || die "cannot read the references $text. Check the path."
  [ ! "$text" -ef "$out/text" ] || die "$out/text would be overwritten. Name a new folder."
done

own_folder "$out/lists"
keep_on_failure train dev test
for set in train:0 dev:2 test:4; do
  source=${arguments[${set#*:}]} set=${set%:*}
  [ ! "$source" -ef "$out" ] || die "$out is also an input, whose files would be overwritten. Name a new folder."
  [ "$source" -ef "$out/lists/$set" ] ||
    run "$out/log/import_$set.log" asrboost import-nbest ${config:+--config "$config"} "$source" "$out/lists/$set"
done
"$here/train_rescorer.sh" "${shared[@]}" --scorers "$scorers" --config "$config" --train-decode "$out/lists/train" \
  "$train_text" - - "$dev_text" "$out/lists/dev" "$out/model" >&2
"$here/rescore.sh" "${shared[@]}" "$out/model" "${test_text:--}" "$out/lists/test" "$out"
