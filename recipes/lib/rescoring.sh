# shellcheck shell=bash disable=SC2154,SC2034
# What train_rescorer.sh and rescore.sh share. Both set these, and then the plan that asrboost/experiment/plan.py prints:
#   model    the rescorer's folder
#   data     the data folder to score
#   decode   its decode folder, or N-best folder
#   out      where its lists, scores and text go
# shellcheck source=encoder.sh
. "$recipes/lib/encoder.sh"
# shellcheck source=lattices.sh
. "$recipes/lib/lattices.sh"
# shellcheck source=pooling.sh
. "$recipes/lib/pooling.sh"

# [threads=N] logged LOG STAGE ARGUMENT... runs a stage with the rescorer's options.
logged() { run ${threads:+--num-threads "$threads"} "$1" asrboost "$2" --config "$model/config.yaml" "${@:3}"; }

# logged_parts LOG_STEM STAGE ARGUMENT... runs it as nj jobs, each on a part of the utterances.
logged_parts() { run_parts "$1" asrboost "$2" --config "$model/config.yaml" --part "$job/$nj" "${@:3}"; }

# follow_plan STAGE ARGUMENT... has a stage check the inputs, and sets the variables of its plan.
follow_plan() {
  local plan table table_options=()
  for table in ${own_tables[@]+"${own_tables[@]}"}; do
    [[ $table =~ ^[A-Za-z0-9_.-]+=. ]] || die "--scores is a name and a table, such as lm=ark:lm.txt, not '$table'."
    table_options+=(--scores "$table")
  done
  plan=$(asrboost "$1" --shell ${table_options[@]+"${table_options[@]}"} ${words:+--words "$words"} \
    ${transform_dir:+--transform-dir "$transform_dir"} "${@:2}")
  eval "$plan"
}

# call_scorer NAME train|score|expansion_options runs that function of recipes/scorers/NAME.sh, in a shell of its own.
call_scorer() (
  # shellcheck disable=SC2317,SC2329
  expansion_options() { :; }
  # shellcheck source=/dev/null
  . "$recipes/scorers/$1.sh"
  "$2"
)

# make_lists DECODER_MODEL SOURCE NBEST_DIR LOG [OPTION...] takes lattices, or with no model an N-best folder.
make_lists() {
  if [ -z "$1" ]; then
    logged "$4" merge-nbest --weights "$model/first_pass.yaml" "$2" "$3"
  else
    logged "$4" extract-nbest --weights "$model/first_pass.yaml" "${@:5}" "$1" "$word_list" "ark:$2/lat.*.gz" "$3"
  fi
}

# new_scratch DIR sets `scratch` to that folder, empty.
new_scratch() {
  scratch=$1
  rm -rf "$scratch"
  mkdir -p "$scratch"
}

# Makes out/nbest from the first pass, with the phone segments that the scorers need.
make_first_pass_lists() {
  make_lists "$decoder_model" "$decode" "$out/nbest" "$out/log/nbest.log"
  if $realigns; then realign_lists; fi
}

# Aligns each hypothesis again, with the GMM that the rescorer keeps.
realign_lists() {
  local parts outside=--outside
  [ -z "$decoder_model" ] || outside=--no-outside
  logged_parts "$out/log/realign" align "$outside" ${transforms:+--transform-dir "$transforms"} --nbest "$out/nbest" \
    --nbest-out "$scratch/$job" "$model/aligner" "$model/aligner" "$data" ark:/dev/null
  numbered "$scratch/$job"
  logged "$out/log/realigned.log" merge-nbest "${parts[@]}" "$out/nbest"
}

# Scores out/nbest with the scorers that take lists and the user's tables, and sets `tables` to the options that name
# all its scores.
score_lists() {
  local name table hypotheses=$out/nbest scores
  for name in ${list_names[@]+"${list_names[@]}"}; do
    scores=$out/$name.scores
    call_scorer "$name" score
  done
  tables=()
  for name in ${scorer_names[@]+"${scorer_names[@]}"}; do tables+=(--scores "$name=ark:$out/$name.scores"); done
  for table in ${own_tables[@]+"${own_tables[@]}"}; do
    name=${table%%=*}
    logged "$out/log/score_$name.log" copy-table --type scores "${table#*=}" "ark:$out/$name.scores"
    tables+=(--scores "$name=ark:$out/$name.scores")
  done
}

# score_as_jobs STAGE ARGUMENT... runs a scorer's stage as nj jobs, and joins their tables.
score_as_jobs() {
  logged_parts "$out/log/${1//-/_}" "$@" "$hypotheses" "ark:$scratch/scores.$job"
  join_parts "$scratch/scores.$job" "$scores"
}

# score_in_parts STAGE ARGUMENT... does so for an acoustic scorer, whose stage also takes the features.
score_in_parts() { score_as_jobs "$1" ${feature_transforms:+--transform-dir "$feature_transforms"} "${@:2}" "$features"; }

has_times() { [ -f "$out/nbest/paths.ark" ] && [ -f "$model/phones/align_lexicon.txt" ]; }

# Writes the hypotheses of the three systems, and the rescored words' confidences.
choose_texts() {
  local options=()
  [ ! -f "$decode/original" ] || options+=(--originals "$decode" --original-out "$out/text.original")
  [ ! -f "$model/confidence.yaml" ] || options+=(--confidence "$model/confidence.yaml")
  if $pools; then options+=(--totals-out "ark:$scratch/log_posteriors"); fi
  logged "$out/log/rescore.log" rescore-nbest ${utterances:+--utterances "$utterances"} ${options[@]+"${options[@]}"} \
    --first-pass-out "$out/text.first_pass" --first-pass-mbr-out "$out/text.first_pass_mbr" \
    --confidences-out "ark,t:$out/confidences" --weights "$model/weights.yaml" "${tables[@]}" "$out/nbest" "$out/text"
}

# Prints and stores their error rates, if there are references.
print_error_rates() {
  [ -z "$references" ] || report_against first_pass "$model/weights.yaml" "$out/nbest"
}

# report_against SYSTEM WEIGHTS NBEST_DIR compares out/text with text.SYSTEM and text.SYSTEM_mbr.
report_against() {
  local report options=()
  [ ! -f "$model/hot_words.txt" ] || options=(--hot-words "$model/hot_words.txt")
  report=$(asrboost score-wer --config "$model/config.yaml" ${filter_dir:+--filter-dir "$filter_dir"} \
    --baseline "$out/text.$1" --mbr-baseline "$out/text.$1_mbr" --baseline-from "$2" ${options[@]+"${options[@]}"} \
    --oracle "$3" "$references" "$out/text")
  # best_wer.sh takes the lowest rate in any wer_* file, so the oracle's stays out of it.
  write_whole "$out/wer_rescored" head -n 3 <<<"$report"
  write_whole "$out/report.txt" echo "$report"
  echo "$report"
}
