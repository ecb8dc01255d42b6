# The paper's section 4: the model alone, on 13 static features with their differences, and 5-best lists.
# It gives no step or slope, so those are ours. The weights of gpd-ssm --weights-out apply the model alone.
extract-nbest:
  n: 5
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
