format: asrboost-tuning
version: 2
evidence:
  klhmm: 0.0
  ngram: 0.0
  parts: 0.0
  spelling: 0.0
first_pass_errors: 0
mbr_errors: 0
held_out_errors: 0
alone: {}
without: {}
