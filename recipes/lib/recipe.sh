# shellcheck shell=bash disable=SC2034
# The options that all recipes have, and the calls of the scripts in common/. A recipe writes its data folders into
# WORK/data/local, and may name other test sets than "test".
# shellcheck source=stages.sh
. "$(in_recipes lib/stages.sh)"
# shellcheck source=results.sh
. "$(in_recipes lib/results.sh)"

work='' first_pass=auto all=false encoder='' recogniser='' adapt=true adapt_minutes='' lists='' other_selection=''
search='' choose_words='' drop_costly='' classify=false error_segments=false test_sets=test speech='' # "synthetic" labels the results.
recipe_options='stage stop_stage work first_pass all config encoder recogniser adapt lists scorer_flags'
recipe_options+=' adapt_minutes search choose_words drop_costly'
part_options="$recipe_options other_selection classify error_segments test_sets speech filter_dir"

has_outside_recogniser() { [ -n "$recogniser$lists" ]; }

# begin_recipe NAME checks the options, and makes the work folder.
begin_recipe() {
  [[ $first_pass =~ ^(tri|sat|auto)$ ]] || die "--first-pass is tri, sat or auto, not '$first_pass'."
  [[ -z $recogniser || -z $lists ]] || die "give --recogniser or --lists, not both."
  if $all && has_outside_recogniser; then
    die "--all compares the papers' methods on our own first pass. Drop it, or the outside recogniser."
  fi
  if has_outside_recogniser; then search=${search:-true} drop_costly=${drop_costly:-true}; fi
  # Beside a pretrained encoder, speaker-adaptive training adds much time and little else.
  [[ -z $recogniser || $first_pass != auto ]] || first_pass=tri
  encoder=$(absolute "$encoder") recogniser=$(absolute "$recogniser") lists=$(absolute "$lists")
  other_selection=$(absolute "$other_selection") work=${work:-work/$1}
  own_folder "$work"
  work=$(cd -- "$work" && pwd)
  use_work "$work"
}

# run_part NAME ARGUMENT... runs a script of common/ with the recipe's options.
run_part() {
  local forwarded
  # shellcheck disable=SC2086 # It is a list of names.
  forward $part_options
  plain_step "common/$1" "${forwarded[@]}" "${@:2}"
}

# lists_for SET prints the one file or folder of --lists that is named for the set.
lists_for() {
  local found=() path
  for path in "$lists/$1" "$lists/$1".*; do
    if [ -e "$path" ]; then found+=("$path"); fi
  done
  [ ${#found[@]} -eq 1 ] || die "$lists must hold one file or folder named $1, with any suffix. It has ${#found[@]}."
  echo "${found[0]}"
}

# run_first_pass OPTION... takes the options of common/first_pass.sh.
run_first_pass() {
  local set
  for set in dev $test_sets; do [ -z "$lists" ] || lists_for "$set" >/dev/null; done
  run_part first_pass.sh "$@"
}

# Rescores that first pass.
run_rescoring() {
  local set sets=() model
  model=$work/exp/$(first_pass_of "$work")
  if has_outside_recogniser; then run_part outside_recogniser.sh; return; fi
  for set in dev $test_sets; do sets+=("$set" "$work/data/$set" "$model/decode_$set"{,} dev); done
  run_part rescoring.sh "$work/data/train" "$work/data/lang" "$model" "${sets[@]}"
}

print_results() {
  local table
  for table in "$work"/{classification,rerankers/table,segment_models,frame_accuracy,ensembles}.tsv; do
    if $all && [ -f "$table" ]; then print_table "$table" && echo; fi
  done
  reaches 7 || say "stopped early, as --stop-stage asked"
  [ -z "$speech" ] || say "the speech is $speech, so these figures say nothing about real speech"
  if reaches 5 && [ -f "$work/results.tsv" ]; then print_table "$work/results.tsv"; fi
}
