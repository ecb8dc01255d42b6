# shellcheck shell=bash disable=SC2154
# A pretrained recogniser's own probability of each hypothesis.

train() { logged "$log/pin_recogniser.log" pin-model "$recogniser_scorer" "$model/recogniser.yaml"; }

score() {
  logged_parts "$out/log/score_recogniser" score-recogniser "$model/recogniser.yaml" "$data" "$hypotheses" \
    "ark:$scratch/scores.$job"
  join_parts "$scratch/scores.$job" "$scores"
}
