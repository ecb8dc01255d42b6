# shellcheck shell=bash disable=SC2154,SC2317
# A recipe with an outside recogniser: --recogniser or --lists. Sourced by experiment.sh.
# shellcheck source=pooling.sh
. "$recipes/lib/pooling.sh"

# lists_for SET prints the one file or folder of --lists that is named for the set.
lists_for() {
  local found=() path
  for path in "$lists/$1" "$lists/$1".*; do
    if [ -e "$path" ]; then found+=("$path"); fi
  done
  [ ${#found[@]} -eq 1 ] || die "$lists must hold one file or folder named $1, with any suffix. It has ${#found[@]}."
  as_path "${found[0]}"
}

check_outside_options() {
  local set
  [[ -z $recogniser || -z $lists ]] || die "give --recogniser or --lists, not both."
  [ ${#dev_sets[@]} -eq 1 ] || die "an outside recogniser needs a recipe with one dev set."
  if $all; then die "--all compares the papers' methods on our own first pass. Drop it, or the outside recogniser."; fi
  for set in dev "${test_sets[@]}"; do [ -z "$lists" ] || lists_for "$set" >/dev/null; done
}

# recognise MODEL DATA LISTS
recognise() {
  mkdir -p "$(dirname "$3")"
  recognise_parts "$1" "$2" "$3" "$(log_of "$3").job" ${config:+--config "$config"}
}

# best_of LISTS DATA TEXT writes the recogniser's own choices, in the references' style.
best_of() {
  local scratch=${3%.txt}.scratch
  stage_job import-nbest --references "$(data_of dev)/text" "$1" "$scratch"
  stage_job rescore-nbest --utterances "$2/utt2spk" "$scratch" "$3"
  rm -r "$scratch"
}

# The adapted model is too sure of the speech that it was trained on, so the acoustic scorers listen to the original.
run_outside_recogniser() {
  local set final=$recogniser folder=$work/exp/recogniser model=$work/exp/rescorer baseline=recogniser_mbr unadapted=''
  if [ -n "$recogniser" ] && $adapt; then
    final=$work/exp/adapted folder=$work/exp/adapted_lists baseline=adapted unadapted=$recogniser
  fi
  if [ -n "$recogniser" ] && in_stage 6 "the outside recogniser"; then
    if $adapt; then
      threads=$nj task stage_job adapt-recogniser --num-threads "$nj" "$recogniser" "$(data_of train)" \
        "$(data_of dev)" "$final"
    fi
    for set in dev "${test_sets[@]}"; do
      task recognise "$final" "$(data_of "$set")" "$folder/$set.jsonl"
      if $adapt; then
        task recognise "$recogniser" "$(data_of "$set")" "$work/exp/recogniser/$set.jsonl"
      fi
    done
  fi
  if in_stage 7 "rescoring and pooling"; then
    task "$steps/train_rescorer.sh" --config "$config" --filter-dir "$filter_dir" --default-scorers klhmm,ngram,boostlm \
      --encoder "${encoder:-$recogniser}" --recogniser "$final" --lists "$(lists_of_set dev)" \
      ${unadapted:+--original "$unadapted" --original-lists "$work/exp/recogniser/dev.jsonl"} \
      ${text_options[@]+"${text_options[@]}"} \
      "$(data_of train)" "$work/data/lang" "$work/exp/tri" "$(data_of dev)" "$(decode_of tri dev)" "$model"
    for set in dev "${test_sets[@]}"; do pool_set "$set"; done
  fi
  [ "$stop_stage" -lt 7 ] || write_whole "$work/results.tsv" score_systems recogniser "$baseline" fused
}

# lists_of_set SET prints the user's lists, or else those that stage 6 made.
lists_of_set() { if [ -n "$lists" ]; then lists_for "$1"; else echo "$folder/$1.jsonl"; fi; }

# pool_set SET writes its hypotheses for the recogniser, the adapted one with MBR, and the rescored pool.
pool_set() {
  local scored=$model/$1 texts=$work/hypotheses
  [ "$1" = dev ] || task "$steps/rescore.sh" --filter-dir "$filter_dir" --lists "$(lists_of_set "$1")" \
    ${unadapted:+--original-lists "$work/exp/recogniser/$1.jsonl"} "$model" "$(data_of "$1")" "$(decode_of tri "$1")" "$scored"
  mkdir -p "$texts"
  copy_whole "$scored/text" "$texts/fused.$1.txt"
  [ ! -f "$scored/report.html" ] || copy_whole "$scored/report.html" "$work/report.$1.html"
  copy_whole "$scored/text.recogniser_mbr" "$texts/$baseline.$1.txt"
  if [ "$final" = "$recogniser" ]; then
    copy_whole "$scored/text.recogniser" "$texts/recogniser.$1.txt"
  else
    task best_of "$work/exp/recogniser/$1.jsonl" "$(data_of "$1")" "$texts/recogniser.$1.txt"
  fi
}
