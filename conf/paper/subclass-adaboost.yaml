# Fujimura, Shinohara and Masuko (Interspeech 2013), section 4. Its 600 and 1,200 rounds are the scorers' defaults.
init-rescorer:
  lattices: never
  scorers: subclass  # The paper's baseline is --scorers adaboost.
  error-segments: true  # from --train-decode, or else from decoding the training set in folds
extract-nbest:
  n: 1000
merge-nbest:
  keep: 1000
train-subclass-boost:
  bins: 256  # the finest search; the paper tries every threshold
  exact: true
  learning-rate: 1.0
  silence-class: false
pool-scores:
  pooling: paper
tune-weights:
  risk: false  # no MBR
  min-evidence: -1000  # no test of significance before the score gets a weight
