format: asrboost-rescorer
version: 2
scorers:
- adaboost
- boostlm
adapted: false
lattice_scorers:
- adaboost
- boostlm
encoder: null
