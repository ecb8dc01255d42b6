# Fujimura, Shinohara and Masuko (Interspeech 2013), section 4. Train one scorer at a time, and pass
# --train-decode for the error segments. The paper's 600 and 1,200 rounds are the scorers' defaults.
extract-nbest:
  n: 1000
train-subclass-boost:
  bins: 256  # the finest search; the paper tries every threshold
  learning-rate: 1.0
  silence-class: false
pool-scores:
  pooling: paper
