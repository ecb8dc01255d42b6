#!/usr/bin/env bash
# Run the experiment of Fujimura, Shinohara and Masuko (2013): rescoring by subclass AdaBoost.
#
# Usage: subclass-adaboost.sh [OPTIONS] TRAIN LANG ALI_DIR DEV DEV_DECODE TEST TEST_DECODE WORK
#  e.g.: subclass-adaboost.sh data/{train,lang} exp/tri1_ali data/dev exp/tri1/decode_dev data/test exp/tri1/decode_test out
#
# It prints the errors on force-aligned phones (their Table 2), and the word error rates (their Table 3).
# For the paper's own settings, pass --config conf/paper/subclass-adaboost.yaml.
#
# Options:
#   --rescorer DIR        take adaboost.boost and subclass.boost from this folder of train_rescorer.sh
#   --train-lists DIR     an aligned N-best folder of the training set, whose wrong phones become negatives
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/paper.sh"

rescorer=''
parse_options "$paper_options rescorer dev_transform_dir test_transform_dir train_lists" 8 "$@"
begin_paper "${arguments[@]}"
models=${rescorer:-$work} encoder='' scorers='context adaboost subclass'
if [ -n "$rescorer" ]; then
  [[ -f $rescorer/subclass.boost && -f $rescorer/adaboost.boost ]] ||
    die "phone classification needs the scorers subclass and adaboost. Name both when you train $rescorer."
  encoder=$(asrboost list-scorers --format encoder "$rescorer") scorers=context
fi

# encode ENCODER PROJECTION TRANSFORM_DIR DATA COPY makes a copy of the data folder with the encoder's features.
encode() {
  stage_job copy-data "$4" "$5"
  stage_job encode-speech --projection "$2" ${3:+--transform-dir "$3"} "$1" "$4" "ark,scp:$5/feats.ark,$5/feats.scp"
  stage_job sum-speaker-stats "$5/utt2spk" "scp:$5/feats.scp" "ark,scp:$5/cmvn.ark,$5/cmvn.scp"
}

# segment_features DATA TRANSFORM_DIR SEGMENTS FEATURES computes what the two classifiers take.
segment_features() {
  local data=$1 transforms=$2
  if [ -n "$encoder" ]; then
    data=$4.encoded transforms=''
    task encode "$encoder" "$models/encoder/projection" "$2" "$1" "$data"
  fi
  task stage_job extract-segfeat ${transforms:+--transform-dir "$transforms"} "$models/subclass.boost" "$data" "ark:$3" \
    "ark:$4"
}

# count_errors SET DIR MODEL... prints a row for each classifier.
count_errors() {
  local model
  printf 'classifier\tset\terrors\tsegments\terror_rate\n'
  for model in "${@:3}"; do
    asrboost classify-segments "$model" "ark:$2/segments.ark" "ark:$2/segfeat.ark" |
      awk -v OFS='\t' -v name="$(basename "$model" .boost)" -v set="$1" '{ print name, set, $4, $6, $2 }'
  done
}

if in_stage 1 "phone classifiers, and a control that sees only the neighbouring phones"; then
  segments=ark:$work/train.segments
  task stage_job split-alignments "$ali/final.mdl" "$alignments" "$segments"
  if [ -n "$train_lists" ]; then
    task stage_job add-error-segments "$lang" "$segments" "ark:$train_lists/segments.ark" "$segments.with_errors"
    segments+=.with_errors
  fi
  [[ -z $rescorer && -f $train/wav.scp ]] || no_spectrum=--no-spectrum
  task stage_job extract-segfeat ${no_spectrum:+"$no_spectrum"} ${adapted:+--transform-dir "$ali"} \
    --save-options "$work/segfeat.opts" "$ali" "$train" "$segments" "ark:$work/train.segfeat"
  for scorer in $scorers; do
    task threaded_job "$nj" train-subclass-boost --scorer "$scorer" --feature-options "$work/segfeat.opts" "$lang" \
      "$segments" "ark:$work/train.segfeat" "$work/$scorer.boost"
  done
fi
if in_stage 2 "the force-aligned phones of the test set"; then
  dir=$work/$test_name transforms=${adapted:+$test_transform_dir}
  task step align.sh --transform-dir "$transforms" "$test" "$lang" "$ali" "$dir/ali"
  task stage_job split-alignments "$dir/ali/final.mdl" "ark:$dir/ali/ali.*.gz" "ark:$dir/segments.ark"
  segment_features "$test" "$transforms" "$dir/segments.ark" "$dir/segfeat.ark"
  write_whole "$dir.tsv" count_errors "$test_name" "$dir" "$work/context.boost" "$models"/{adaboost,subclass}.boost
fi
if in_stage 3 "rescoring N-best lists"; then
  make_lists
  for set in "${sets[@]}"; do
    dir=$work/$set
    segment_features "$(data_of "$set")" "${adapted:+$(transforms_of "$set")}" "$dir/nbest/segments.ark" "$dir/lists.segfeat"
    for scorer in adaboost subclass; do
      task stage_job score-segments "$models/$scorer.boost" "ark:$dir/nbest/segments.ark" "ark:$dir/lists.segfeat" \
        "ark:$dir/$scorer.margins"
      task stage_job pool-scores "$models/$scorer.boost" "$dir/nbest" "ark:$dir/$scorer.margins" "ark:$dir/$scorer.scores"
    done
  done
  rescore_with adaboost
  rescore_with subclass
  write_results adaboost subclass
fi
print_tables "$test_name.tsv" results.tsv
