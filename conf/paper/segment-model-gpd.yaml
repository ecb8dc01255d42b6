# The paper's section 4: 13 static features with their differences, 5-best lists, and GPD on the model alone.
# It gives no step or slope, so those are ours. The steps add the model's score to the first pass's.
# The paper ranks by the model alone, as the weights of gpd-ssm --weights-out do.
init-rescorer:
  lattices: never
  scorers: ssm
extract-nbest:
  n: 5
merge-nbest:
  keep: 5
train-ssm:
  samples: 10
  mixtures: 3
  dimension: 13
  differences: plain
gpd-ssm:
  first-pass: false
  passes: 10
  step: 10
  gamma: 3
  margin: 0
  variance-rate: 0.1
  tying: 0
  durations: false
score-ssm:
  columns: paper
tune-weights:
  risk: false  # no MBR
  min-evidence: -1000  # no test of significance before the score gets a weight
