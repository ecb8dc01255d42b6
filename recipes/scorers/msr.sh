# shellcheck shell=bash disable=SC2154
# A reranker on n-gram counts, by minimum sample risk.
# shellcheck source=../lib/rerankers.sh
. "$recipes/lib/rerankers.sh"

train() { train_reranker msr; }
score() { score_reranker msr; }
