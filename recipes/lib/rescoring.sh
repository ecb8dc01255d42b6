# shellcheck shell=bash disable=SC2154
# What train_rescorer.sh and rescore.sh share. Both set model, the rescorer's folder, and scorers.

# Runs a stage with the rescorer's options, and repeats its warnings: [threads=N] logged LOG STAGE ARGUMENT...
logged() {
  run ${threads:+--num-threads "$threads"} "$1" asrboost "$2" --config "$model/config.yaml" "${@:3}"
  show_warnings <"$1"
}

# Prints the final.mdl that made a decode folder.
model_of() {
  local folder
  for folder in "$1" "$1/.." "$(dirname "$1")"; do
    if [ -f "$folder/final.mdl" ]; then break; fi
  done
  echo "$folder/final.mdl"
}

# make_lists WORDS DECODE_DIR NBEST_DIR LOG [OPTION...]
make_lists() {
  logged "$4" extract-nbest --weights "$model/first_pass.yaml" "${@:5}" "$(model_of "$2")" "$1" "ark:$2/lat.*.gz" "$3"
}

# score_lists DATA TRANSFORM_DIR OUT_DIR scores OUT_DIR/nbest, and sets `tables` to the options that
# name the scores. TRANSFORM_DIR is empty for unadapted features.
score_lists() {
  local data=$1 transforms=$2 out=$3 scorer config=$model/config.yaml
  local segments=ark:$out/nbest/segments.ark scratch=$out/scratch
  rm -rf "$scratch"
  mkdir -p "$scratch"
  run_shares "$out/log/segfeat" asrboost extract-segfeat --config "$config" --part "$job/$nj" \
    ${transforms:+--transform-dir "$transforms"} "$model/${scorers[0]}.boost" "$data" "$segments" \
    "ark:$scratch/segfeat.$job.ark"
  tables=()
  for scorer in "${scorers[@]}"; do
    run JOB=1:"$nj" "$out/log/score_$scorer.$job.log" asrboost score-segments --config "$config" \
      "$model/$scorer.boost" "$segments" "ark:$scratch/segfeat.$job.ark" "ark:$scratch/$scorer.$job.ark"
    logged "$out/log/pool_$scorer.log" pool-scores \
      "$model/$scorer.boost" "$out/nbest" "ark:$scratch/$scorer.*.ark" "ark:$out/$scorer.scores"
    tables+=(--scores "$scorer=ark:$out/$scorer.scores")
  done
  rm -r "$scratch"
}

# choose_texts DATA OUT_DIR writes both systems' hypotheses and, given references, their error rates.
choose_texts() {
  local data=$1 out=$2 config=$model/config.yaml
  logged "$out/log/first_pass.log" rescore-nbest --utterances "$data/utt2spk" "$out/nbest" "$out/text.first_pass"
  logged "$out/log/rescore.log" rescore-nbest --utterances "$data/utt2spk" --weights "$model/weights.yaml" \
    "${tables[@]}" "$out/nbest" "$out/text"
  [ -f "$data/text" ] || return 0
  local report
  report=$(asrboost score-wer --config "$config" ${filter_dir:+--filter-dir "$filter_dir"} \
    --baseline "$out/text.first_pass" --oracle "$out/nbest" "$data/text" "$out/text")
  # best_wer.sh takes the lowest rate in any wer_* file, so the oracle's stays out of it.
  head -n 3 <<<"$report" >"$out/wer_rescored"
  tee "$out/report.txt" <<<"$report"
}
