# shellcheck shell=bash disable=SC2154,SC2034
# Brings the lists and references of rerank.sh into OUT_DIR/lists, all in one style.

check_sets() {
  local text source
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
}

# import_lists SET SOURCE [OPTION...]
import_lists() {
  [ "$2" -ef "$out/lists/$1" ] ||
    run "$out/log/import_$1.log" asrboost import-nbest ${config:+--config "$config"} "${@:3}" "$2" "$out/lists/$1"
}

# import_text SET SOURCE [OPTION...]
import_text() {
  run "$out/log/import_$1_text.log" asrboost import-text ${config:+--config "$config"} "${@:3}" "$2" "$out/lists/$1_text"
}

# import_fold SET [OPTION...] takes a set's lists and text from those of training. Dev goes first, and sets the style.
import_fold() {
  local style=()
  [ "$1" = dev ] || style=(--style-from "$out/lists/dev")
  import_text "$1" "$train_text" --fold 1/5 "${@:2}"
  import_lists "$1" "$train_lists" --references "$train_text" --only "$out/lists/$1_text/text" ${style[@]+"${style[@]}"}
  import_text "$1" "$train_text" --fold 1/5 "${@:2}" --style-from "$out/lists/$1"
}

# Sets train_decode, train_data and test_data to what the steps take.
import_sets() {
  local style=(--style-from "$out/lists/dev")
  train_decode=$out/lists/train train_data=$out/lists/train_text test_data=-
  if [ "$dev_lists" = - ]; then
    import_fold dev
    import_fold train --others
  else
    import_lists dev "$dev_lists" --references "$dev_text"
    import_text dev "$dev_text" --lists "$out/lists/dev"
    if [ "$train_lists" != - ]; then
      import_lists train "$train_lists" --references "$train_text" "${style[@]}"
      import_text train "$train_text" --lists "$out/lists/train"
    elif [ "$train_text" != - ]; then
      train_decode=''
      import_text train "$train_text" "${style[@]}"
    else
      train_decode='' train_data=-
    fi
  fi
  import_lists test "$test_lists" ${test_text:+--references "$test_text"} "${style[@]}"
  if [ -n "$test_text" ]; then
    test_data=$out/lists/test_text
    import_text test "$test_text" --lists "$out/lists/test"
  fi
}

# tables_for NBEST_DIR sets `tables` to the options that name the user's own scores of that folder.
tables_for() {
  local table folder
  folder=$(printf %q "$1")
  tables=()
  for table in ${own_tables[@]+"${own_tables[@]}"}; do tables+=(--scores "${table//NBEST/"$folder"}"); done
}
