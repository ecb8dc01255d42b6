format: asrboost-confidence
version: 1
bias: 0.70183
rescored: 0.80061
rescored_flatter: -0.19916
first_pass_flatter: -0.66675
letters: 0.48647
sentence: 0.50336
