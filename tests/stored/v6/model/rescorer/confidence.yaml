format: asrboost-confidence
version: 1
bias: 0.026419
rescored: 0.8628
rescored_flatter: 0.15708
first_pass_flatter: 0.15708
letters: 0.018312
sentence: 0.026277
