# shellcheck shell=bash disable=SC2154
# A reranker on n-gram counts, by a ranking SVM.
# shellcheck source=../lib/rerankers.sh
. "$recipes/lib/rerankers.sh"

train() { train_reranker ranksvm; }
score() { score_reranker ranksvm; }
