format: asrboost-rescorer
version: 4
scorers: []
adapted: false
encoder: null
passes:
- sources:
  - first_pass
  scorers: {}
  fusion: .
  lattice_scorers: []
  aligner: null
  realigns: false
