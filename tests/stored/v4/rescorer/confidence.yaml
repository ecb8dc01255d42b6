format: asrboost-confidence
version: 1
bias: 0.28566
rescored: 1.3407
rescored_flatter: 0.23179
first_pass_flatter: -0.020157
letters: 0.3957
sentence: 0.2672
