format: asrboost-rescorer
version: 2
scorers:
- klhmm
- ngram
adapted: false
lattice_scorers:
- klhmm
- ngram
encoder: null
