# shellcheck shell=bash disable=SC2154
# A language model of boosted stumps.

train() {
  logged "$log/train_boostlm.log" train-boostlm --curves-out "$model/boostlm.curves" "$train_text" "$model/boostlm.model"
}

score() { logged "$out/log/score_boostlm.log" score-boostlm "$model/boostlm.model" "$hypotheses" "ark:$scores"; }
