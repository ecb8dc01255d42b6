format: asrboost-confidence
version: 1
bias: -0.031449
rescored: 0.50462
rescored_flatter: -0.19538
first_pass_flatter: -0.19538
letters: -0.021799
sentence: -0.031387
