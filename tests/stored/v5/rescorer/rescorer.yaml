format: asrboost-rescorer
version: 4
scorers:
- klhmm
- ngram
adapted: false
encoder: null
passes:
- sources:
  - first_pass
  scorers:
    klhmm: .
    ngram: .
  fusion: .
  lattice_scorers: []
  aligner: aligner
  realigns: true
- sources:
  - search
  - pieces
  scorers:
    klhmm: .
    ngram: .
    spelling: pooled
    parts: pooled
  fusion: pooled
  lattice_scorers: []
  aligner: aligner
  realigns: false
