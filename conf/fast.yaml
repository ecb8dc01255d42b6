# Most of the gain in a small part of the time: no boosting, and a smaller network.
init-rescorer:
  scorers: klhmm,ngram
train-posteriors:
  hidden: 256
  epochs: 4
