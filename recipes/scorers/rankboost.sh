# shellcheck shell=bash disable=SC2154
# A reranker on n-gram counts, by boosting.
# shellcheck source=../lib/rerankers.sh
. "$recipes/lib/rerankers.sh"

train() { train_reranker rankboost; }
score() { score_reranker rankboost; }
