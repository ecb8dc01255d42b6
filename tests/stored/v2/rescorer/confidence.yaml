format: asrboost-confidence
version: 1
bias: -0.42711
rescored: 1.4182
rescored_flatter: -0.2364
first_pass_flatter: -0.60561
letters: -0.29605
sentence: -0.16618
