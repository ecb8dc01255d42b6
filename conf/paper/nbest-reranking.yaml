# Zhou, Gao, Soong and Meng (ICASSP 2006), section 3. It gives no step size, window or cost, so those are ours.
# Its Mandarin is scored by character: for such text, add 'cer: true'.
init-rescorer:
  lattices: never
  scorers: perceptron  # The paper uses one at a time. --scorers takes rankboost, msr or ranksvm instead.
extract-nbest:
  n: 100
merge-nbest:
  keep: 100
train-perceptron:
  order: 2
  max-rank: 20
  shrinkage: 1.0
  early-stop: false
  min-lists: 1
  epochs: 40
  learning-rate: 0.1
  margin: 0.0
train-rankboost:
  order: 2
  max-rank: 20
  shrinkage: 1.0
  early-stop: false
  min-lists: 5
  rounds: 2000
  smoothing: 0.0025
train-msr:
  order: 2
  max-rank: 20
  shrinkage: 1.0
  early-stop: false
  min-lists: 1
  features: 2000
  window: 0.5
train-ranksvm:
  order: 2
  max-rank: 20
  shrinkage: 1.0
  early-stop: false
  min-lists: 1
  cost: 0.1
tune-weights:
  risk: false  # no MBR
  min-evidence: -1000  # no test of significance before the score gets a weight
