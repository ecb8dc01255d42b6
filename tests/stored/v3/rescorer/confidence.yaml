format: asrboost-confidence
version: 1
bias: 0.044839
rescored: 0.97171
rescored_flatter: 0.17101
first_pass_flatter: -0.030865
letters: 0.03108
sentence: 0.043313
