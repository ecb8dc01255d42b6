format: asrboost-rescorer
version: 3
scorers:
- ngram
adapted: false
encoder: null
passes:
- sources:
  - first_pass
  scorers:
    ngram: .
  fusion: .
  lattice_scorers: []
  aligner: null
  realigns: false
- sources:
  - outside
  - previous_pass
  scorers:
    ngram: .
    parts: pooled
  fusion: pooled
  lattice_scorers: []
  aligner: null
  realigns: false
