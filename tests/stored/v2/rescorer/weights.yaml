format: asrboost-weights
version: 2
lm_scale: 1.0
acoustic_scale: 0.0609185
word_penalty: 0.0
scores:
  klhmm:
  - 0.0416852
  - 0.000855579
  - -0.0233117
  - 0.403796
  - 0.0401846
  - 0.0
  - 0.0
  ngram:
  - 0.0
  - 0.0
  perceptron:
  - 0.0
  ssm:
  - 0.00625957
  - 0.0
  - -0.445562
  - 0.0107599
  subclass:
  - 0.0694432
  - 0.265282
  - 0.0442135
  - -0.00871594
  - 0.00903376
  - -0.000396318
  - 0.0
  - 0.0
  - 0.0
  - 0.517805
risk:
  scale: 1.0
  characters: false
