format: asrboost-tuning
version: 2
evidence: {}
first_pass_errors: 60
mbr_errors: 60
held_out_errors: 60
alone: {}
without: {}
