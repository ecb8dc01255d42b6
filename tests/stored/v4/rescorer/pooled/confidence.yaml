format: asrboost-confidence
version: 1
bias: 0.046688
rescored: 0.9897
rescored_flatter: 0.1982
first_pass_flatter: 0.10614
letters: 0.061192
sentence: 0.045896
