format: asrboost-tuning
version: 2
evidence:
  ngram: 5.24
first_pass_errors: 43
mbr_errors: 17
held_out_errors: 0
alone:
  ngram:
    lm_scale: 1.0
    acoustic_scale: 0.081521
    word_penalty: 0.0
    scores:
      ngram:
      - 0.159269
      - -1.15439
without:
  ngram:
    lm_scale: 1.0
    acoustic_scale: -3.38204
    word_penalty: 0.0
    scores:
      ngram:
      - 0.0
      - 0.0
