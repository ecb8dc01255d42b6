format: asrboost-weights
version: 3
lm_scale: 1.0
acoustic_scale: 0.35
word_penalty: 0.0
first_pass_mbr:
  lm_scale: 1.0
  acoustic_scale: 0.35
  word_penalty: 0.0
  risk:
    scale: 154.448
    characters: false
baseline: first_pass
