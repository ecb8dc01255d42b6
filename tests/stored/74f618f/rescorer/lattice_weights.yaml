format: asrboost-weights
version: 3
lm_scale: 1.0
acoustic_scale: 0.0810756
word_penalty: 0.0
scores:
  adaboost:
  - 0.0
  - 0.0
  - 0.0
  - 0.0
  - 0.0
  - 0.0
  - 0.0
  - 0.0
  - 0.0
  - 0.0
  boostlm:
  - 0.0
  - 0.0
  klhmm:
  - 0.112861
  - 0.0150901
  - 0.0411532
  - 0.228281
  - -0.239187
  - 0.0
  - 0.0870396
  ngram:
  - 0.0924952
  - 0.0
  subclass:
  - 0.0
  - 0.0
  - 1.22742
  - -0.0505927
  - 0.0674183
  - -0.0042773
  - 0.0
  - 0.0870396
  - 0.0
  - -0.168777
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
  subclass:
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
fallback:
  lm_scale: 1.0
  acoustic_scale: 0.0809302
  word_penalty: 0.0
  scores:
    adaboost:
    - 0.0
    - 0.0
    - 0.0
    - 0.0
    - 0.0
    - 0.0
    - 0.0
    - 0.0
    - 0.0
    - 0.0
    klhmm:
    - 0.108338
    - 0.0156511
    - 0.0392783
    - 0.224265
    - -0.233409
    - 0.0
    - 0.0804453
    ngram:
    - 0.0
    - 0.0
    subclass:
    - 0.0
    - 0.0
    - 1.24164
    - -0.0502669
    - 0.0657222
    - -0.00418815
    - 0.0
    - 0.0804453
    - 0.0
    - -0.106645
  fallback:
    lm_scale: 1.0
    acoustic_scale: 0.0814182
    word_penalty: 0.0
    scores:
      adaboost:
      - 0.0
      - 0.0
      - 0.348378
      - 0.0150944
      - 0.0264507
      - -0.00203033
      - 0.0
      - 0.0617548
      - 0.0
      - -0.137726
      subclass:
      - 0.0
      - 0.0
      - 0.922576
      - -0.0268875
      - 0.0412666
      - -0.0030068
      - 0.0
      - 0.0617548
      - 0.0
      - -0.137726
    first_pass_mbr:
      lm_scale: 1.0
      acoustic_scale: 0.1
      word_penalty: 0.0
      risk:
        scale: 1.17412
        characters: false
    baseline: first_pass_mbr
  first_pass_mbr:
    lm_scale: 1.0
    acoustic_scale: 0.1
    word_penalty: 0.0
    risk:
      scale: 1.17412
      characters: false
  baseline: first_pass_mbr
first_pass_mbr:
  lm_scale: 1.0
  acoustic_scale: 0.1
  word_penalty: 0.0
  risk:
    scale: 0.309217
    characters: false
  search: lattice
baseline: first_pass
search: lattice
