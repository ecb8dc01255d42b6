format: asrboost-weights
version: 3
lm_scale: 1.0
acoustic_scale: 0.081521
word_penalty: 0.0
scores:
  ngram:
  - 0.159269
  - -1.15439
columns:
  ngram:
  - log_prob
  - unknown_words
first_pass_mbr:
  lm_scale: 1.0
  acoustic_scale: -2.3628
  word_penalty: 0.0
  risk:
    scale: 1.81898
    characters: false
baseline: first_pass_mbr
