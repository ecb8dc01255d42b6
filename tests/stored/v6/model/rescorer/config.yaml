init-rescorer:
  binary-features: false
  realign: chain
  error-segments: false
  lattices: auto
train-gmm:
  growth: 1
  min-gain: 9
  nj: 1
  seed: 0
  max-lost: 0.2
  iterations: 6
  gaussians: 40
  leaves: 24
train-ngram:
  order: 3
  ids: true
align:
  outside: false
  acoustic-scale: 0.1
  beam: 10.0
  retry-beam: 100.0
  max-lost: 0.2
build-graph:
  self-loop-scale: 0.1
decode-speech:
  acoustic-scale: 0.083333
  beam: 13.0
  lattice-beam: 8.0
  max-active: 7000
  max-lost: 0.2
tune-first-pass:
  cer: false
  max-lost: 0.2
extract-nbest:
  n: 20
  max-lost: 0.2
merge-nbest:
  case: keep
  punctuation: true
  hyphens: true
  numerals: keep
split-alignments:
  max-lost: 0.2
train-projection:
  projection-method: auto
  projection-size: 4
  keep-cepstra: never
  sample-minutes: 30.0
  device: auto
  seed: 0
  max-lost: 0.2
encode-speech:
  device: auto
  max-lost: 0.2
recognise-speech:
  beam-size: 10
  max-hypotheses: 30
  language: auto
  device: auto
  max-lost: 0.2
pool-nbest:
  added: 20
  max-lost: 0.2
expand-lattices:
  last-words: 1
  phone-context: true
  arcs-per-second: 5000
  slack: 8
  max-lost: 0.2
tune-weights:
  min-evidence: 2.0
  risk: true
  n: 20
  hypothesis-budget: 500000
  cer: false
  seed: 0
  max-lost: 0.2
decode-lattices:
  n: 20
rescore-nbest:
  max-lost: 0.2
score-wer:
  cer: false
  replications: 10000
  seed: 0
train-confidence:
  cer: false
  max-lost: 0.2
write-report:
  cer: false
add-error-segments: {}
train-subclass-boost:
  scorer: subclass
  bins: 32
  learning-rate: 1.0
  questions: cluster
  silence-class: false
  exact: false
  checkpoint-seconds: 60.0
  max-lost: 0.2
  rounds: 6
extract-segfeat:
  spectrum: true
  max-lost: 0.2
score-segments:
  max-lost: 0.2
pool-scores:
  pooling: pooled
train-ssm:
  samples: 10
  mixtures: 2
  differences: none
  max-utterances: 5000
  max-lost: 0.2
gpd-ssm:
  first-pass: true
  passes: 6
  step:
  - 1.0
  - 3.0
  gamma: 0.5
  margin: 100.0
  variance-rate: 0.3
  tying: 0.8
  durations: false
  max-rank: 20
  max-utterances: 5000
  seed: 0
  cer: false
  max-lost: 0.2
score-ssm:
  columns: all
select-bbf:
  features: 40
  frames: 80000
  subset: 0.05
  patch-context: 8
  cmvn: true
  random: false
  seed: 0
  max-lost: 0.2
train-posteriors:
  cepstra: first-pass
  splice: 1
  splice-step: 2
  layers: 1
  hidden: 16
  targets: states
  epochs: 8
  rate: 0.001
  dropout: 0.125
  noise: 0.5
  buffer: 1200000
  seed: 0
  max-lost: 0.2
train-klhmm:
  context: cross-word
  divergence: reverse
  min-count: 3
  realignments: 0
  max-lost: 0.2
compute-features:
  type: mfcc
  max-lost: 0.2
score-klhmm:
  columns: all
score-ngram:
  match-case: false
train-boostlm:
  history: 6
  max-cycles: 4
  shrinkage: 0.3
  max-units: 1500
  ids: true
  seed: 0
score-boostlm: {}
train-perceptron:
  order: 2
  units: words
  min-lists: 1
  max-rank: 20
  shrinkage:
  - 1.0
  - 0.5
  - 0.25
  early-stop: true
  max-utterances: 100000
  cer: false
  max-lost: 0.2
  epochs: 40
  learning-rate:
  - 0.03
  - 0.1
  - 0.3
  margin: 2.0
score-text: {}
train-rankboost:
  order: 2
  units: words
  min-lists: 2
  max-rank: 20
  shrinkage:
  - 1.0
  - 0.5
  - 0.25
  early-stop: true
  max-utterances: 100000
  cer: false
  max-lost: 0.2
  rounds: 6
  smoothing:
  - 0.0025
  - 0.01
train-msr:
  order: 2
  units: words
  min-lists: 2
  max-rank: 20
  shrinkage:
  - 1.0
  - 0.5
  - 0.25
  early-stop: true
  max-utterances: 100000
  cer: false
  max-lost: 0.2
  features: 2000
  epochs: 2
  window:
  - 0.5
  - 2.0
train-ranksvm:
  order: 2
  units: words
  min-lists: 1
  max-rank: 20
  shrinkage:
  - 1.0
  - 0.5
  - 0.25
  early-stop: true
  max-utterances: 100000
  cer: false
  max-lost: 0.2
  epochs: 200
  cost:
  - 0.01
  - 0.03
  - 0.1
  - 0.3
  - 1.0
  seed: 0
score-neural-lm:
  device: auto
score-hot-words: {}
score-recogniser:
  language: auto
  device: auto
import-nbest:
  case: keep
  punctuation: true
  hyphens: true
  numerals: keep
  numeral-language: en
  max-lost: 0.2
