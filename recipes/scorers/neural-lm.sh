# shellcheck shell=bash disable=SC2154
# A pretrained causal language model.

train() { logged "$log/pin_neural_lm.log" pin-model "$neural_lm" "$model/neural_lm.yaml"; }

score() {
  logged_parts "$out/log/score_neural_lm" score-neural-lm "$model/neural_lm.yaml" "$hypotheses" "ark:$scratch/scores.$job"
  join_parts "$scratch/scores.$job" "$scores"
}
