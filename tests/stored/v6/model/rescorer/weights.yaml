format: asrboost-weights
version: 3
lm_scale: 1.0
acoustic_scale: 0.1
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
first_pass_mbr:
  lm_scale: 1.0
  acoustic_scale: 0.1
  word_penalty: 0.0
  risk:
    scale: 282.158
    characters: false
  search: lattice
baseline: first_pass
search: lattice
