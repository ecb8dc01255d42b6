# shellcheck shell=bash disable=SC2154
# A reranker on n-gram counts, by the averaged perceptron.
# shellcheck source=../lib/rerankers.sh
. "$recipes/lib/rerankers.sh"

train() { train_reranker perceptron; }
score() { score_reranker perceptron; }
