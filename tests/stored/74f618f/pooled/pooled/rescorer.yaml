format: asrboost-rescorer
version: 1
scorers:
- klhmm
- ngram
- parts
adapted: false
