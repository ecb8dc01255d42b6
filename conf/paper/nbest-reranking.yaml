# Zhou, Gao, Soong and Meng (ICASSP 2006), section 3. The paper counts errors by character: add 'cer: true'.
# It gives no step size, window or cost, so those are ours.
extract-nbest:
  n: 100
max-rank: 20
shrinkage: 1.0
early-stop: false
train-perceptron:
  epochs: 40
  learning-rate: 0.1
  margin: 0.0
train-rankboost:
  rounds: 2000
  smoothing: 0.0025
  min-lists: 5
train-msr:
  features: 2000
  window: 0.5
train-ranksvm:
  cost: 0.1
