#!/usr/bin/env bash
# Stages 6 and 7 of a recipe with --recogniser or --lists: pool that recogniser's hypotheses with our own.
#
# Usage: outside_recogniser.sh --work WORK [OPTIONS]
#
# Options:
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/recipe.sh"

parse_options "$part_options" 0 "$@"
use_work "$work"
data=$work/data exp=$work/exp model=$work/exp/rescorer texts=$work/hypotheses scored=()
own=$exp/$(first_pass_of "$work")
final=$recogniser final_lists=$exp/recogniser baseline=recogniser_mbr original=''
if [ -n "$recogniser" ] && $adapt; then
  final=$exp/adapted final_lists=$exp/adapted_lists baseline=adapted original=$recogniser
fi

# best_of LISTS REFERENCES DATA TEXT writes the recogniser's own choices, in the references' style.
best_of() {
  stage_job import-nbest --references "$2" "$1" "$4.nbest"
  stage_job rescore-nbest --utterances "$3/utt2spk" "$4.nbest" "$4"
  rm -r "$4.nbest"
}

# rival_in DIR prints the file of the baseline's text. A fine-tuned model has one row, so it goes without MBR if dev prefers that.
rival_in() {
  if [ -n "$original" ] && grep -qx 'baseline: first_pass' "$model/outside/weights.yaml"; then
    echo "$1/text.recogniser"
  else
    echo "$1/text.recogniser_mbr"
  fi
}

# quickest MODEL DIR prints DIR if quantise-model has written the model there, and else MODEL.
quickest() { if [[ -n $1 && -f $2/quantised.json ]]; then echo "$2"; else echo "$1"; fi; }

if [ -n "$recogniser" ] && in_stage 6 "the outside recogniser"; then
  [ -z "$original" ] || task threaded_job "$nj" adapt-recogniser ${adapt_minutes:+--max-minutes "$adapt_minutes"} \
    "$recogniser" "$data/train" "$data/dev" "$final"
  task stage_job quantise-model --if-useful "$recogniser" "$exp/recogniser_8bit"
  [ -z "$original" ] || task stage_job quantise-model --if-useful "$final" "$exp/adapted_8bit"
fi
recogniser=$(quickest "$recogniser" "$exp/recogniser_8bit")
if [ -n "$original" ]; then final=$(quickest "$final" "$exp/adapted_8bit") original=$recogniser; else final=$recogniser; fi

if [[ -n $recogniser && $stage -le 6 ]] && reaches 6; then
  for set in dev $test_sets; do
    task recognise "$final" "$data/$set" "$final_lists/$set.jsonl"
    [ -z "$original" ] || task recognise "$original" "$data/$set" "$exp/recogniser/$set.jsonl"
  done
fi

if in_stage 7 "rescoring and pooling"; then
  mkdir -p "$texts"
  forward scorer_flags original search choose_words drop_costly
  for set in dev $test_sets; do
    out=$model/$set outside=$final_lists/$set.jsonl
    [ -z "$lists" ] || outside=$(lists_for "$set")
    options=(--filter-dir "$filter_dir" --lists "$outside" ${original:+--original-lists "$exp/recogniser/$set.jsonl"})
    if [ "$set" = dev ]; then
      # The adapted model is too sure of its training speech, so the acoustic scorers listen to the original.
      task step train_rescorer.sh "${options[@]}" ${forwarded[@]+"${forwarded[@]}"} --recogniser "$final" \
        --default-scorers klhmm,ngram,boostlm --encoder "${encoder:-$recogniser}" \
        "$data/train" "$data/lang" "$own" "$data/dev" "$own/decode_dev" "$model"
    else
      task plain_step steps/rescore.sh "${options[@]}" "$model" "$data/$set" "$own/decode_$set" "$out"
      copy_whole "$out/report.html" "$work/report.$set.html"
    fi
    copy_whole "$out/text" "$texts/fused.$set.txt"
    copy_whole "$(rival_in "$out")" "$texts/$baseline.$set.txt"
    keep_searches "$out" "$work" "$set"
    if [ -z "$original" ]; then
      copy_whole "$out/text.recogniser" "$texts/recogniser.$set.txt"
    else
      task best_of "$exp/recogniser/$set.jsonl" "$data/dev/text" "$data/$set" "$texts/recogniser.$set.txt"
    fi
    scored+=("$set" "$data/$set")
  done
  write_whole "$work/results.tsv" score_systems "$work" "$speech" "recogniser $baseline search pieces fused" "${scored[@]}"
fi
