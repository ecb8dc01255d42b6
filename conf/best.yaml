# The most gain, at several times the default's cost: long lists, and binary features beside the cepstra.
init-rescorer:
  binary-features: true
extract-nbest:
  n: 1000
