format: asrboost-weights
version: 1
lm_scale: 1.0
acoustic_scale: 0.0552387
word_penalty: 0.0
scores:
  subclass:
  - 0.257074
  - 1.31826
  - 0.219709
  - 0.00784346
  - 0.0313549
  - 0.00169647
  - 0.0
  - 0.0
  - 0.0
  - 0.939496
