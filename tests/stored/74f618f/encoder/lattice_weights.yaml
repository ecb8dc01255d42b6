format: asrboost-weights
version: 3
lm_scale: 1.0
acoustic_scale: 0.0784864
word_penalty: 0.0
scores:
  adaboost:
  - 0.0
  - 0.0
  - 0.822106
  - 0.0267973
  - 0.0658709
  - -0.00738757
  - 0.0
  - 0.0100121
  - 0.0
  - -2.59053
  klhmm:
  - 0.00815139
  - -0.015727
  - 0.287753
  - 0.0559151
  - 0.514143
  - 0.0
  - 0.0100121
  ngram:
  - 0.0
  - 0.0
columns:
  adaboost:
  - mean_log_normalised_margin
  - mean_margin
  - margin
  - margin_by_duration
  - log_posterior
  - log_posterior_by_duration
  - phones
  - speech_frames
  - silences
  - log_prior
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
    scale: 0.309217
    characters: false
  search: lattice
baseline: first_pass
search: first_pass_lists
