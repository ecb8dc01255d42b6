# shellcheck shell=bash disable=SC2154
# Counts the names and terms that are to be favoured.

train() { copy_whole "$hot_words" "$model/hot_words.txt"; }
score() { logged "$out/log/score_hot_words.log" score-hot-words "$model/hot_words.txt" "$hypotheses" "ark:$scores"; }
