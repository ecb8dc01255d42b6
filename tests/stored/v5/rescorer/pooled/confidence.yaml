format: asrboost-confidence
version: 1
bias: 0.031169
rescored: 0.89364
rescored_flatter: 0.14833
first_pass_flatter: 0.14833
letters: 0.021605
sentence: 0.030519
