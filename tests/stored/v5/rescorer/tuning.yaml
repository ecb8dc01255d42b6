format: asrboost-tuning
version: 2
evidence:
  klhmm: 0.0
  ngram: 0.0
first_pass_errors: 94
mbr_errors: 94
held_out_errors: 94
alone: {}
without: {}
