# shellcheck shell=bash disable=SC2154
# A Kneser-Ney language model of the training text.

train() { logged "$log/train_ngram.log" train-ngram - "$train_text" "$model/ngram.arpa"; }
expansion_options() { printf '%s\0' --arpa "$model/ngram.arpa"; }
score() { logged "$out/log/score_ngram.log" score-ngram "$model/ngram.arpa" "$hypotheses" "ark:$scores"; }
