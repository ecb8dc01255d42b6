# shellcheck shell=bash disable=SC2154
# A pretrained causal language model.

train() { logged "$log/pin_neural_lm.log" pin-model "$neural_lm" "$model/neural_lm.yaml"; }

score() { score_as_jobs score-neural-lm "$model/neural_lm.yaml"; }
