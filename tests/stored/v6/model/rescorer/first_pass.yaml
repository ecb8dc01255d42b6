format: asrboost-weights
version: 1
lm_scale: 1.0
acoustic_scale: 0.1
word_penalty: 0.0
