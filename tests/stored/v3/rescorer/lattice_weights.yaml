format: asrboost-weights
version: 3
lm_scale: 1.0
acoustic_scale: 0.367111
word_penalty: 0.0
scores:
  adaboost:
  - 0.0
  - 0.0
  - 2.10647
  - 0.0563682
  - 0.210647
  - 0.00563681
  - 0.0
  - 0.0
  - 0.0
  - 1.31105
  boostlm:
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
  boostlm:
  - log_prob
  - unigram_log_prob
first_pass_mbr:
  lm_scale: 1.0
  acoustic_scale: 0.1
  word_penalty: 0.0
  risk:
    scale: 0.280757
    characters: false
  search: lattice
baseline: first_pass
search: lattice
