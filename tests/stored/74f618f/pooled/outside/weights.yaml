format: asrboost-weights
version: 3
lm_scale: 1.0
acoustic_scale: -6.1299
word_penalty: 0.358208
risk:
  scale: 0.514684
  characters: false
first_pass_mbr:
  lm_scale: 1.0
  acoustic_scale: -6.1299
  word_penalty: 0.358208
  risk:
    scale: 0.514684
    characters: false
baseline: first_pass_mbr
