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
#   --scores NAME=RSPEC   your own table. In RSPEC, NBEST stands for the N-best folder to score. Repeatable.
#   --config YAML         options for the stages, such as 'case: upper', 'cer: true' or 'units: characters'
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"

test_text='' scorers=''
parse_options "test_text scorers scores config filter_dir scorer_flags" 6 "$@"
train_lists=${arguments[0]} train_text=${arguments[1]} dev_lists=${arguments[2]} dev_text=${arguments[3]}
test_lists=${arguments[4]} out=${arguments[5]} imported=${arguments[5]}/lists

[[ $dev_lists == - && $dev_text == - || $dev_lists != - && $dev_text != - ]] ||
  die "give both the lists and the text of dev, or '-' for both."
[[ $train_lists == - || $train_text != - ]] || die "training lists need their text. Give it, or '-' for both."
[[ $dev_lists != - || $train_lists != - ]] || die "tuning needs lists with references. Give those of dev, or of train."
for text in "$train_text" "$dev_text" ${test_text:+"$test_text"}; do
  [ "$text" != - ] || continue
  [ ! -d "$text" ] || text=$text/text
  [ -f "$text" ] || die "cannot read the references $text. Check the path."
  [ ! "$text" -ef "$out/text" ] || die "$out/text would be overwritten. Name a new folder."
done
for source in "$train_lists" "$dev_lists" "$test_lists"; do
  [ ! "$source" -ef "$out" ] || die "$out is also an input, whose files would be overwritten. Name a new folder."
done
own_folder "$imported"
keep_on_failure {train,dev,test}{,_text}

# import_lists SET SOURCE [OPTION...] and import_text SET SOURCE [OPTION...]
import_lists() { [ "$2" -ef "$imported/$1" ] || run "$out/log/import_$1.log" import-nbest "${@:3}" "$2" "$imported/$1"; }
import_text() { run "$out/log/import_$1_text.log" import-text "${@:3}" "$2" "$imported/$1_text"; }

# Dev goes first, and sets the style of all the lists and references.
style=(--style-from "$imported/dev") train_decode=$imported/train train_data=$imported/train_text test_data=-
if [ "$dev_lists" = - ]; then
  import_text dev "$train_text" --fold 1/5
  import_lists dev "$train_lists" --references "$train_text" --only "$imported/dev_text/text"
  import_text dev "$train_text" --fold 1/5 "${style[@]}"
  import_text train "$train_text" --fold 1/5 --others "${style[@]}"
  import_lists train "$train_lists" --references "$train_text" --only "$train_data/text" "${style[@]}"
else
  import_lists dev "$dev_lists" --references "$dev_text"
  import_text dev "$dev_text" --lists "$imported/dev"
  if [ "$train_lists" != - ]; then
    import_lists train "$train_lists" --references "$train_text" "${style[@]}"
    import_text train "$train_text" --lists "$imported/train"
  elif [ "$train_text" != - ]; then
    train_decode=''
    import_text train "$train_text" "${style[@]}"
  else
    train_decode='' train_data=-
  fi
fi
import_lists test "$test_lists" ${test_text:+--references "$test_text"} "${style[@]}"
if [ -n "$test_text" ]; then
  test_data=$imported/test_text
  import_text test "$test_text" --lists "$imported/test"
fi

forward scores
tables=(--filter-dir "$filter_dir" ${forwarded[@]+"${forwarded[@]}"})
dev_nbest=$(printf %q "$out/model/dev/nbest") test_nbest=$(printf %q "$out/nbest")
step train_rescorer.sh --scorers "$scorers" --train-decode "$train_decode" ${scorer_options[@]+"${scorer_options[@]}"} \
  "${tables[@]//NBEST/"$dev_nbest"}" "$train_data" - - "$imported/dev_text" "$imported/dev" "$out/model" >&2
plain_step steps/rescore.sh "${tables[@]//NBEST/"$test_nbest"}" "$out/model" "$test_data" "$imported/test" "$out"
