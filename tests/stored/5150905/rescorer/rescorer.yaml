format: asrboost-rescorer
version: 1
scorers:
- subclass
- adaboost
- klhmm
- ngram
adapted: false
