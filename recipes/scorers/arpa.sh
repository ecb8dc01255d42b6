# shellcheck shell=bash disable=SC2154
# An n-gram language model of your own.

train() { copy_whole "$lm" "$model/own.arpa"; }
score() { logged "$out/log/score_arpa.log" score-ngram --match-case "$model/own.arpa" "$hypotheses" "ark:$scores"; }
