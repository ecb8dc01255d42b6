# shellcheck shell=bash disable=SC2154
# Trains and applies a reranker.

# train_reranker NAME
train_reranker() {
  logged "$log/train_$1.log" "train-$1" ${filter_dir:+--filter-dir "$filter_dir"} --curves-out "$model/$1.curves" \
    "$train_lists" "$train_text" "$out/nbest" "$references" "$model/$1.rerank"
}

# score_reranker NAME
score_reranker() { logged "$out/log/score_$1.log" score-text "$model/$1.rerank" "$hypotheses" "ark:$scores"; }
