#!/usr/bin/env bash
# Run the segment model paper's experiment: stochastic segment models, trained by GPD.
#
# Usage: segment-model-gpd.sh [OPTIONS] TRAIN LANG ALI_DIR DEV DEV_DECODE TEST TEST_DECODE WORK
#  e.g.: segment-model-gpd.sh data/{train,lang} exp/tri1_ali data/dev exp/tri1/decode_dev data/test exp/tri1/decode_test out
#
# It prints the word error rates of rescoring, and the paper's table: the models alone, before and after GPD.
# For the paper's own settings, pass --config conf/paper/segment-model-gpd.yaml.
#
# Options:
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/paper.sh"

parse_options "$paper_options dev_transform_dir test_transform_dir train_lists" 8 "$@"
begin_paper "${arguments[@]}"
lists=${train_lists:-$work/folds/nbest}

if in_stage 1 "N-best lists of dev and test"; then make_lists; fi
if in_stage 2 "N-best lists of the training set"; then make_training_lists; fi
if in_stage 3 "segment models alone, of each size"; then
  task filtered stage_job compare-ssm "$ali" "$lang" "$train" "$lists" "$dev" "$work/$dev_name/nbest" \
    "$test" "$work/$test_name/nbest" "$work/segment_models.tsv"
fi
if in_stage 4 "one segment model beside the first pass"; then
  segments=ark:$work/train.segments
  task stage_job split-alignments "$ali/final.mdl" "$alignments" "$segments"
  task stage_job train-ssm ${adapted:+--transform-dir "$ali"} "$ali" "$train" "$lang" "$segments" "$work/ml.ssm"
  task filtered stage_job gpd-ssm ${adapted:+--transform-dir "$ali" --dev-transform-dir "$dev_transform_dir"} \
    --references "$segments" "$work/ml.ssm" "$train" "$lists" "$dev" "$work/$dev_name/nbest" "$work/gpd.ssm"
  for set in "${sets[@]}"; do
    task stage_job score-ssm ${adapted:+--transform-dir "$(transforms_of "$set")"} "$work/gpd.ssm" "$(data_of "$set")" \
      "$work/$set/nbest" "ark:$work/$set/ssm.scores"
  done
  rescore_with ssm
  write_results ssm
fi
print_tables results.tsv segment_models.tsv
