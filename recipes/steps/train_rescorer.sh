#!/usr/bin/env bash
# Train scorers on an experiment's alignments, and tune their weights on its dev lattices.
#
# Usage: train_rescorer.sh [OPTIONS] TRAIN_DATA LANG ALI_DIR DEV_DATA DEV_DECODE MODEL_DIR
#  e.g.: train_rescorer.sh data/train data/lang exp/tri1_ali data/dev exp/tri1/decode_dev exp/tri1/rescorer
#
# A decode folder may be an N-best folder. The rerankers need only text: with them alone, a data folder
# may be a file of transcripts, and with N-best folders throughout, LANG and ALI_DIR may be '-'.
#
# Options:
#   --scorers A,B         from subclass, adaboost, ssm, klhmm, ngram, and the rerankers perceptron, rankboost, msr
#                         and ranksvm (default: subclass,adaboost,klhmm,ngram; for lists with no alignments,
#                         perceptron,ranksvm)
#   --default-scorers A,B the default, if the config names no scorers either
#   --scores NAME=RSPEC   your own table for MODEL_DIR/dev/nbest, which is read once that is made. Repeatable.
#   --train-decode DIR    lattices or N-best lists of the training set. Rerankers and ssm learn from them, and
#                         their wrong phones become negatives (default for the former: decode_folds.sh makes lists)
#   --error-segments      want those negatives, even without --train-decode
#   --config YAML         options for the stages; conf/default.yaml lists them
#   --words FILE          the word list of the decoding graph (default: LANG/words.txt)
#   --transform-dir DIR   the dev speakers' fMLLR transforms (default: DEV_DECODE)
#   --reuse DIR           take the scorers of this MODEL_DIR, with its options, and only tune them on another dev set
#   --filter-dir DIR      holds the wer_*_filter programs to score through (default: local)
#   --nj N                parallel jobs, and threads for boosting (default: the CPUs, up to 8)
#   --cmd CMD             a runner such as run.pl or queue.pl (default: run on this machine)
#   --encoding NAME       of text files that are not UTF-8
#   --no-pipes            refuse the shell commands that inputs name
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/rescoring.sh"

scorers='' default_scorers='' train_decode='' config='' words='' transform_dir='' error_segments=false reuse=''
parse_options "scorers default_scorers scores train_decode config words transform_dir error_segments filter_dir reuse" 6 "$@"
train=${arguments[0]} lang=${arguments[1]} ali=${arguments[2]}
dev=${arguments[3]} decode=${arguments[4]} model=${arguments[5]}
check_own_tables
own_folder "$model"
keep_on_failure {weights,tuning,confidence,first_pass,config,rescorer}.yaml {phones,words}.txt phones conf aligner dev folds \
  segfeat.opts fbank.conf ngram.arpa '*.bbf' '*.boost' '*.model' '*.rerank'

plan=$(asrboost init-rescorer ${scorers:+--scorers "$scorers"} ${config:+--config "$config" --settings "$config"} \
  ${default_scorers:+--default-scorers "$default_scorers"} \
  ${train_decode:+--train-decode "$train_decode"} ${words:+--words "$words"} \
  ${reuse:+--reuse "$reuse"} ${transform_dir:+--transform-dir "$transform_dir"} \
  "$train" "$lang" "$ali" "$dev" "$decode" "$model")
read_plan "$plan"
train_transforms='' dev_transforms=''
if [ "${plan%% *}" = adapted ]; then train_transforms=$ali dev_transforms=${transform_dir:-$decode}; fi
log=$model/log scratch=$model/scratch spoken=ark:$model/scratch/segments.ark
dev_text=$(text_of "$dev")

needs_lists() { [ -n "$rerankers" ] || has_scorer ssm; }

# Sets train_lists for the scorers that need them, and wrong_phones to the lists that give negatives, if any do.
make_training_lists() {
  train_lists=$scratch/nbest wrong_phones=''
  if [ -n "$train_decode" ]; then
    ! needs_lists || make_lists "$model/words.txt" "$train_decode" "$train_lists" "$log/nbest_train.log"
    if is_lists "$train_decode"; then
      [ ! -f "$train_decode/segments.ark" ] || wrong_phones=$train_decode
    elif [ -n "$boosters" ]; then
      wrong_phones=$scratch/top
      make_lists "$model/words.txt" "$train_decode" "$wrong_phones" "$log/nbest_top.log" --max-n 10
    fi
  elif needs_lists || $error_segments; then
    train_lists=$model/folds/nbest
    "$here/decode_folds.sh" "${jobs[@]}" --config "$model/config.yaml" --dev-text "$dev_text" \
      --weights "$model/first_pass.yaml" --alignments "$ali" "$train" "$lang" "$model/folds"
    if $error_segments; then
      wrong_phones=$scratch/top
      logged "$log/nbest_top.log" merge-nbest --keep 10 "$train_lists" "$wrong_phones"
    fi
  fi
}

train_boosters() {
  say "computing the features of the training segments"
  local segments=$spoken
  if [ -n "$wrong_phones" ]; then
    segments=ark:$scratch/with_errors.ark
    logged "$log/error_segments.log" add-error-segments "$lang" "$spoken" "ark:$wrong_phones/segments.ark" "$segments"
  fi
  run_shares "$log/segfeat" asrboost extract-segfeat --config "$model/config.yaml" --part "$job/$nj" \
    ${train_transforms:+--transform-dir "$train_transforms"} "$ali" "$train" "$segments" "ark:$scratch/segfeat.$job.ark"

  # One machine does best with threads. On a cluster, each of three jobs takes a vector's worth of the phones.
  local shares=1 parts each
  [ -z "$cmd" ] || shares=$((nj < 3 ? nj : 3))
  each=$((nj / shares))
  for scorer in $boosters; do
    say "training $scorer"
    run --num-threads "$each" JOB=1:"$shares" "$log/train_$scorer.$job.log" asrboost train-subclass-boost \
      --config "$model/config.yaml" --scorer "$scorer" --num-threads "$each" --part "$job/$shares" \
      --checkpoint "$model/$scorer.$job.checkpoint" --feature-options "$model/segfeat.opts" \
      "$lang" "$segments" "ark:$scratch/segfeat.*.ark" "$scratch/$job.boost"
    numbered "$log/train_$scorer.$job.log" "$shares"
    cat -- "${parts[@]}" >"$log/train_$scorer.log"
    numbered "$scratch/$job.boost" "$shares"
    logged "$log/merge_$scorer.log" merge-boost "${parts[@]}" "$model/$scorer.boost"
  done
}

train_ssm() {
  say "training ssm"
  logged "$log/train_ssm.log" train-ssm ${train_transforms:+--transform-dir "$train_transforms"} \
    "$ali" "$train" "$lang" "$spoken" "$scratch/ml.ssm"
  logged "$log/gpd_ssm.log" gpd-ssm --references "$spoken" ${filter_dir:+--filter-dir "$filter_dir"} \
    ${train_transforms:+--transform-dir "$train_transforms" --dev-transform-dir "$dev_transforms"} \
    "$scratch/ml.ssm" "$train" "$train_lists" "$dev" "$model/dev/nbest" "$model/ssm.model"
}

train_klhmm() {
  say "training klhmm"
  local parts
  make_fbanks "$train" "$scratch/fbank"
  if [ -n "$fbanks" ]; then
    run JOB=1:"$nj" "$log/select_bbf.$job.log" asrboost select-bbf --config "$model/config.yaml" --num-threads 1 \
      --part "$job/$nj" "$lang" "$spoken" "$fbanks" "$scratch/$job.bbf"
    numbered "$scratch/$job.bbf"
    logged "$log/merge_bbf.log" merge-bbf "${parts[@]}" "$model/klhmm.bbf"
  fi
  local pair=$((nj > 1 ? 2 : 1)) sources=("$train" "$lang" "$spoken")
  sources+=(${fbanks:+--fbanks "$fbanks"} ${train_transforms:+--transform-dir "$train_transforms"})
  threads=$pair logged "$log/train_posteriors.log" train-posteriors --num-threads "$pair" \
    ${fbanks:+--selection "$model/klhmm.bbf"} "$ali" "${sources[@]}" "$scratch/net"
  logged "$log/train_klhmm.log" train-klhmm "$scratch/net" "${sources[@]}" "$model/klhmm.model"
}

train_rerankers() {
  for scorer in $rerankers; do
    say "training $scorer"
    logged "$log/train_$scorer.log" "train-$scorer" ${filter_dir:+--filter-dir "$filter_dir"} \
      "$train_lists" "$(text_of "$train")" "$model/dev/nbest" "$dev_text" "$model/$scorer.rerank"
  done
}

say "tuning the first pass, and making the dev lists"
dev_source=("$model/words.txt" "ark:$decode/lat.*.gz")
if is_lists "$decode"; then dev_source=("$decode"); fi
logged "$log/tune_first_pass.log" tune-first-pass ${filter_dir:+--filter-dir "$filter_dir"} \
  "${dev_source[@]}" "$dev_text" "$model/first_pass.yaml"
make_lists "$model/words.txt" "$decode" "$model/dev/nbest" "$log/nbest_dev.log"

rm -rf "$scratch"
mkdir -p "$scratch"
if [ -n "$reuse" ]; then
  for file in "$reuse"/{segfeat.opts,fbank.conf,ngram.arpa,*.bbf,*.boost,*.model,*.rerank}; do
    [ ! -f "$file" ] || copy_whole "$file" "$model/${file##*/}"
  done
else
  make_training_lists
  [ -z "$boosters$listeners" ] || logged "$log/segments.log" split-alignments "$ali/final.mdl" "ark:$ali/ali.*.gz" "$spoken"
  [ -z "$boosters" ] || train_boosters
  for scorer in $listeners; do "train_$scorer"; done
  train_rerankers
  ! has_scorer ngram || logged "$log/train_ngram.log" train-ngram - "$(text_of "$train")" "$model/ngram.arpa"
fi
rm -r "$scratch"

say "scoring the dev lists, and tuning the weights"
score_lists "$dev" "$dev_transforms" "$model/dev"
speakers=$dev/utt2spk
[ -f "$speakers" ] || speakers=''
tuning=()
for scorer in $scorers; do tuning+=(--trusted "$scorer"); done
# A script may apply the default weights to the two boosters' tables alone.
if [ "$boosters $listeners$rerankers" = "subclass adaboost klhmm" ]; then tuning+=(--fallback subclass --fallback adaboost); fi
logged "$log/tune_weights.log" tune-weights ${speakers:+--utt2spk "$speakers"} "${tables[@]}" "${tuning[@]}" \
  ${filter_dir:+--filter-dir "$filter_dir"} --details "$model/tuning.yaml" "$model/dev/nbest" "$dev_text" "$model/dev/weights"
grep -h '^tune-weights: ' "$log/tune_weights.log" >&2
if has_times "$model/dev"; then
  logged "$log/train_confidence.log" train-confidence --weights "$model/dev/weights" "${tables[@]}" \
    ${filter_dir:+--filter-dir "$filter_dir"} "$model/dev/nbest" "$dev_text" "$model/confidence.yaml"
fi
mv "$model/dev/weights" "$model/weights.yaml"
say "on the dev set, which the weights were tuned on:"
choose_texts "$dev" "$model/dev"
say "done: $model"
