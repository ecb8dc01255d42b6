format: asrboost-rescorer
version: 1
scorers:
- subclass
- ssm
- klhmm
- ngram
- perceptron
adapted: false
