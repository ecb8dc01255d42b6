# shellcheck shell=bash disable=SC2154
# A Kneser-Ney language model of plain sentences of your own.

train() { logged "$log/train_textlm.log" train-ngram --no-ids --like "$references" - "$lm_text" "$model/textlm.arpa"; }
score() { logged "$out/log/score_textlm.log" score-ngram "$model/textlm.arpa" "$hypotheses" "ark:$scores"; }
