format: asrboost-weights
version: 3
lm_scale: 1.0
acoustic_scale: 1.0
word_penalty: 0.0
scores:
  klhmm:
  - 0.0
  - 0.0
  - 0.0
  - 0.0
  - 0.0
  - 0.0
  - 0.0
  ngram:
  - 0.0
  - 0.0
  parts:
  - 0.0
  - 0.0
  spelling:
  - 0.0
  - 0.0
columns:
  klhmm:
  - minus_divergence
  - log_posterior
  - log_prior
  - minus_divergence_per_phone
  - log_posterior_per_phone
  - phones
  - speech_frames
  ngram:
  - log_prob
  - unknown_words
  parts:
  - score_1
  - score_2
  spelling:
  - log_prob
  - characters
first_pass_mbr:
  lm_scale: 1.0
  acoustic_scale: 1.0
  word_penalty: 0.0
  risk:
    scale: 7.23328
    characters: false
baseline: first_pass
