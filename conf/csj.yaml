# recipes/csj/run.sh: the lists and the score of paper/subclass-adaboost.yaml, with the default
# 32 quantiles, which train several times as fast as its 256.
extract-nbest:
  n: 1000
pool-scores:
  pooling: paper
