# The paper's section III. It chose its hidden units on dev and does not give their number, so that is ours.
select-bbf:
  features: 40
  frames: 80000
  subset: 0.05
  patch-context: 8
train-posteriors:
  cepstra: none
  targets: phones
  splice-step: 1
  noise: 0
  layers: 1
  hidden: 512
train-klhmm:
  context: word-internal
  divergence: symmetric
  realignments: 1
