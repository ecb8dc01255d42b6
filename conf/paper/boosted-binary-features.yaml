# The paper's section III. It chose its hidden units on dev and does not give their number, so that is ours.
# The steps add the KL-HMM's score to the first pass's. The paper decodes with it alone, as decode-klhmm does.
init-rescorer:
  lattices: never
  scorers: klhmm
  binary-features: true
select-bbf:  # The paper's 40 features a phone and 80,000 frames are the defaults.
  subset: 0.05
  patch-context: 8
  cmvn: false
train-posteriors:
  cepstra: none
  targets: phones
  splice-step: 1
  noise: 0
  dropout: 0
  layers: 1
  hidden: 512
train-klhmm:
  context: word-internal
  divergence: symmetric
  realignments: 1
score-klhmm:
  columns: paper
tune-weights:
  risk: false  # no MBR
  min-evidence: -1000  # no test of significance before the score gets a weight
