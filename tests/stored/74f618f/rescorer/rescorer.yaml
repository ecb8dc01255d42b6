format: asrboost-rescorer
version: 2
scorers:
- subclass
- adaboost
- klhmm
- ngram
- boostlm
adapted: false
lattice_scorers:
- subclass
- adaboost
- klhmm
- ngram
- boostlm
encoder: null
