format: asrboost-confidence
version: 1
bias: 0.38497
rescored: 1.4686
rescored_flatter: 0.046066
first_pass_flatter: -0.28294
letters: 0.26684
sentence: 0.22371
