format: asrboost-confidence
version: 1
bias: 0.059991
rescored: 1.0087
rescored_flatter: 0.15494
first_pass_flatter: 0.056919
letters: 0.041582
sentence: 0.056779
