#!/usr/bin/env bash
# Go from any recogniser's N-best lists and their references to reranked text.
#
# Usage: rerank.sh [OPTIONS] TRAIN_LISTS TRAIN_TEXT DEV_LISTS DEV_TEXT TEST_LISTS OUT_DIR
#  e.g.: rerank.sh --test-text test.trn train.jsonl train.trn dev.jsonl dev.trn test.jsonl reranked
#
# Lists are in any format that import-nbest reads, and references in any that import-text reads. Give '-' for
# training lists or text that you have not got. With '-' for both of dev's, a fifth of the training speakers become
# the dev set. It writes OUT_DIR/text, and OUT_DIR/model, which rescore.sh applies to further lists.
#
# Options:
#   --test-text FILE      references of the test lists, to print the error rates
#   --scorers A,B         the scorers to train; 'asrboost list-scorers' names them (default: the config's, or those
#                         for lists of text)
#   --lm ARPA             add an n-gram language model of your own
#   --lm-text FILE        add one that is trained on these plain sentences
#   --neural-lm MODEL     add a pretrained causal language model
#   --hot-words FILE      favour these names and terms, one on each line
#   --scores NAME=RSPEC   your own table. In RSPEC, NBEST stands for the N-best folder to score. Repeatable.
#   --config YAML         options for the stages, such as 'case: upper', 'cer: true' or 'units: characters'
#   --filter-dir DIR      holds the wer_*_filter programs to score through (default: local)
#   --nj N, --cmd CMD     parallel jobs, and their runner
#   --encoding NAME       of text files that are not UTF-8
#   --no-pipes            refuse the shell commands that inputs name
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/importing.sh"

test_text='' scorers='' config=''
parse_options "test_text scorers scores config filter_dir $text_option_names" 6 "$@"
collect_text_options
train_lists=${arguments[0]} train_text=${arguments[1]} dev_lists=${arguments[2]} dev_text=${arguments[3]}
test_lists=${arguments[4]} out=${arguments[5]}
shared=("${jobs[@]}" --filter-dir "$filter_dir")

check_sets
own_folder "$out/lists"
keep_on_failure {train,dev,test}{,_text}
import_sets

tables_for "$out/model/dev/nbest"
"$here/train_rescorer.sh" "${shared[@]}" --scorers "$scorers" --config "$config" --train-decode "$train_decode" \
  ${text_options[@]+"${text_options[@]}"} ${tables[@]+"${tables[@]}"} \
  "$train_data" - - "$out/lists/dev_text" "$out/lists/dev" "$out/model" >&2
tables_for "$out/nbest"
"$here/rescore.sh" "${shared[@]}" ${tables[@]+"${tables[@]}"} "$out/model" "$test_data" "$out/lists/test" "$out"
