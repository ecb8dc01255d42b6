# The defaults of the stages that the steps run. Copy the lines to change, and pass the file with --config.
# A key outside any section, such as 'rounds: 300', goes to every stage that has that option.
tune-first-pass:
  cer: false
  max-lost: 0.2
extract-nbest:
  n: 100
  max-lost: 0.2
split-alignments:
  max-lost: 0.2
add-error-segments: {}
extract-segfeat:
  spectrum: true
  max-lost: 0.2
train-subclass-boost:
  scorer: subclass
  bins: 32
  learning-rate: 1.0
  questions: cluster
  silence-class: false
  max-lost: 0.2
score-segments:
  max-lost: 0.2
pool-scores:
  pooling: pooled
tune-weights:
  min-evidence: 2.0
  cer: false
  seed: 0
  max-lost: 0.2
rescore-nbest:
  max-lost: 0.2
score-wer:
  cer: false
  replications: 10000
  seed: 0
