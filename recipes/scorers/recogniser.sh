# shellcheck shell=bash disable=SC2154
# A pretrained recogniser's own probability of each hypothesis.

train() { logged "$log/pin_recogniser.log" pin-model "$recogniser_scorer" "$model/recogniser.yaml"; }

score() { score_as_jobs score-recogniser "$model/recogniser.yaml" "$data"; }
