#!/usr/bin/env bash
# Run the reranking paper's experiment: the perceptron, boosting, minimum sample risk and a ranking SVM.
#
# Usage: nbest-reranking.sh [OPTIONS] TRAIN LANG ALI_DIR DEV DEV_DECODE TEST TEST_DECODE WORK
#  e.g.: nbest-reranking.sh data/{train,lang} exp/tri1_ali data/dev exp/tri1/decode_dev data/test exp/tri1/decode_test out
#
# It prints the word error rates of rescoring, and the paper's table: each learner's errors and training time.
# For the paper's own settings, pass --config conf/paper/nbest-reranking.yaml.
#
# Options:
#   --domains FILE        each utterance's domain, to train on each domain in turn and test on the others
here=$(dirname "$(readlink -f "$0")")
. "$here/../lib/common.sh"
. "$here/../lib/paper.sh"

domains=''
parse_options "$paper_options domains train_lists" 8 "$@"
begin_paper "${arguments[@]}"
lists=${train_lists:-$work/folds/nbest}
learning=("$lists" "$train/text" "$work/$dev_name/nbest" "$dev/text")

if in_stage 1 "N-best lists of dev and test"; then make_lists; fi
if in_stage 2 "N-best lists of the training set"; then make_training_lists; fi
if in_stage 3 "the four rerankers, in and out of domain"; then
  task filtered stage_job compare-rerankers ${config:+--settings "$config"} ${domains:+--domains "$domains"} \
    "${learning[@]}" "$work/$test_name/nbest" "$test/text" "$work/rerankers"
fi
if in_stage 4 "each reranker with a tuned weight"; then
  task filtered stage_job train-perceptron "${learning[@]}" "$work/perceptron.rerank"
  task filtered stage_job train-rankboost "${learning[@]}" "$work/rankboost.rerank"
  task filtered stage_job train-msr "${learning[@]}" "$work/msr.rerank"
  task filtered stage_job train-ranksvm "${learning[@]}" "$work/ranksvm.rerank"
  for learner in perceptron rankboost msr ranksvm; do
    for set in "${sets[@]}"; do
      task stage_job score-text "$work/$learner.rerank" "$work/$set/nbest" "ark:$work/$set/$learner.scores"
    done
    rescore_with "$learner"
  done
  write_results perceptron rankboost msr ranksvm
fi
print_tables results.tsv rerankers/table.tsv
