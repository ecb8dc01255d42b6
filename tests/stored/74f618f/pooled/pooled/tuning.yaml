format: asrboost-tuning
version: 2
evidence:
  klhmm: 0.12
  ngram: 0.02
  parts: 0.72
first_pass_errors: 40
mbr_errors: 1
held_out_errors: 1
alone: {}
without: {}
