format: asrboost-weights
version: 3
lm_scale: 1.0
acoustic_scale: -4.85749
word_penalty: 5.30167
scores:
  ngram:
  - 0.0
  - 0.0
  parts:
  - 0.0
  - 0.0
columns:
  ngram:
  - log_prob
  - unknown_words
  parts:
  - score_1
  - score_2
risk:
  scale: 0.429763
  characters: false
first_pass_mbr:
  lm_scale: 1.0
  acoustic_scale: -4.85749
  word_penalty: 5.30167
  risk:
    scale: 0.429763
    characters: false
baseline: first_pass_mbr
