# Most of the gain in a small part of the time: no phone classifiers, and a smaller network.
init-rescorer:
  scorers: klhmm,ngram,boostlm
train-posteriors:
  hidden: 256
  epochs: 4
