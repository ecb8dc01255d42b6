format: asrboost-rescorer
version: 2
scorers:
- adaboost
- klhmm
- ngram
adapted: false
lattice_scorers:
- adaboost
- klhmm
- ngram
encoder: openai/whisper-tiny
