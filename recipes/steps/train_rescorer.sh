#!/usr/bin/env bash
# Train scorers on an experiment's alignments, and tune their weights on its dev lattices.
#
# Usage: train_rescorer.sh [OPTIONS] TRAIN_DATA LANG ALI_DIR DEV_DATA DEV_DECODE MODEL_DIR
#  e.g.: train_rescorer.sh data/train data/lang exp/tri1_ali data/dev exp/tri1/decode_dev exp/tri1/rescorer
#
# Options:
#   --scorers A,B         from subclass and adaboost (default: both)
#   --train-decode DIR    lattices or N-best lists of the training set; their wrong phones become negatives
#   --error-segments      want those negatives: without --train-decode, decode_folds.sh makes the lists
#   --config YAML         options for the stages; conf/default.yaml lists them
#   --words FILE          the word list of the decoding graph (default: LANG/words.txt)
#   --transform-dir DIR   the dev speakers' fMLLR transforms (default: DEV_DECODE)
#   --reuse DIR           take the scorers of this MODEL_DIR, and only tune them on another dev set
#   --filter-dir DIR      holds the wer_*_filter programs to score through (default: local)
#   --nj N                parallel jobs, and threads for boosting (default: the CPUs, up to 8)
#   --cmd CMD             a runner such as run.pl or queue.pl (default: run on this machine)
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/rescoring.sh"

scorers='' train_decode='' config='' words='' transform_dir='' error_segments=false reuse=''
parse_options "scorers train_decode config words transform_dir error_segments filter_dir reuse" 6 "$@"
train=${arguments[0]} lang=${arguments[1]} ali=${arguments[2]}
dev=${arguments[3]} decode=${arguments[4]} model=${arguments[5]}

plan=$(asrboost init-rescorer ${scorers:+--scorers "$scorers"} ${config:+--config "$config" --settings "$config"} \
  ${train_decode:+--train-decode "$train_decode"} ${words:+--words "$words"} \
  ${transform_dir:+--transform-dir "$transform_dir"} "$train" "$lang" "$ali" "$dev" "$decode" "$model")
read -r -a scorers <<<"${plan#* }"
train_transforms='' dev_transforms=''
if [ "${plan%% *}" = adapted ]; then train_transforms=$ali dev_transforms=${transform_dir:-$decode}; fi
log=$model/log scratch=$model/scratch

train_scorers() {
  rm -rf "$scratch"
  mkdir -p "$scratch"
  train_lists=''
  if [ -f "$train_decode/segments.ark" ]; then
    train_lists=$train_decode
  elif [ -n "$train_decode" ]; then
    train_lists=$scratch/nbest
    make_lists "$model/words.txt" "$train_decode" "$train_lists" "$log/nbest_train.log" --n 10
  elif $error_segments; then
    train_lists=$model/folds/nbest
    "$here/decode_folds.sh" --nj "$nj" --cmd "$cmd" --config "$model/config.yaml" --n 10 \
      --weights "$model/first_pass.yaml" --alignments "$ali" "$train" "$lang" "$model/folds"
  fi

  say "computing the features of the training segments"
  segments=ark:$scratch/segments.ark
  logged "$log/segments.log" split-alignments "$ali/final.mdl" "ark:$ali/ali.*.gz" "$segments"
  if [ -n "$train_lists" ]; then
    logged "$log/error_segments.log" add-error-segments "$lang" "$segments" "ark:$train_lists/segments.ark" "$segments"
  fi
  run_shares "$log/segfeat" asrboost extract-segfeat --config "$model/config.yaml" --part "$job/$nj" \
    ${train_transforms:+--transform-dir "$train_transforms"} --save-options "$scratch/segfeat.$job.opts" \
    "$ali" "$train" "$segments" "ark:$scratch/segfeat.$job.ark"
  mv "$scratch/segfeat.1.opts" "$model/segfeat.opts"

  for scorer in "${scorers[@]}"; do
    say "training $scorer"
    threads=$nj logged "$log/train_$scorer.log" train-subclass-boost --scorer "$scorer" --num-threads "$nj" \
      --feature-options "$model/segfeat.opts" "$lang" "$segments" "ark:$scratch/segfeat.*.ark" "$model/$scorer.boost"
  done
  rm -r "$scratch"
}

say "tuning the first pass, and making the dev lists"
logged "$log/tune_first_pass.log" tune-first-pass ${filter_dir:+--filter-dir "$filter_dir"} \
  "$model/words.txt" "ark:$decode/lat.*.gz" "$dev/text" "$model/first_pass.yaml"
make_lists "$model/words.txt" "$decode" "$model/dev/nbest" "$log/nbest_dev.log"

if [ -n "$reuse" ]; then
  cmp -s "$reuse/rescorer.yaml" "$model/rescorer.yaml" || die "$reuse has other scorers or features. Drop --reuse."
  for file in segfeat.opts "${scorers[@]/%/.boost}"; do cp "$reuse/$file" "$model/$file"; done
else
  train_scorers
fi

say "scoring the dev lists, and tuning the weights"
score_lists "$dev" "$dev_transforms" "$model/dev"
logged "$log/tune_weights.log" tune-weights --utt2spk "$dev/utt2spk" "${tables[@]}" \
  ${filter_dir:+--filter-dir "$filter_dir"} "$model/dev/nbest" "$dev/text" "$model/weights.yaml"
grep -h '^tune-weights: ' "$log/tune_weights.log" >&2
say "on the dev set, which the weights were tuned on:"
choose_texts "$dev" "$model/dev"
say "done: $model"
