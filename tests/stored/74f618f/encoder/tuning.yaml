format: asrboost-tuning
version: 2
evidence:
  adaboost: 7.18
  klhmm: 7.77
  ngram: -0.77
first_pass_errors: 41
mbr_errors: 41
held_out_errors: 6
alone:
  adaboost:
    lm_scale: 1.0
    acoustic_scale: 0.08857
    word_penalty: 0.0
    scores:
      adaboost:
      - 0.0
      - 0.0
      - 1.19036
      - 0.0513909
      - 0.103072
      - -0.0110867
      - 0.0
      - -0.259635
      - 0.0
      - -0.734662
      klhmm:
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      ngram:
      - 0.0
      - 0.0
  klhmm:
    lm_scale: 1.0
    acoustic_scale: 0.101644
    word_penalty: 0.0
    scores:
      adaboost:
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      klhmm:
      - 0.00581899
      - -0.00307416
      - -0.0743967
      - 0.459915
      - 0.823421
      - 0.0
      - 0.0904495
      ngram:
      - 0.0
      - 0.0
without:
  adaboost:
    lm_scale: 1.0
    acoustic_scale: 0.101644
    word_penalty: 0.0
    scores:
      adaboost:
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      klhmm:
      - 0.00581899
      - -0.00307416
      - -0.0743967
      - 0.459915
      - 0.823421
      - 0.0
      - 0.0904495
      ngram:
      - 0.0
      - 0.0
  klhmm:
    lm_scale: 1.0
    acoustic_scale: 0.08857
    word_penalty: 0.0
    scores:
      adaboost:
      - 0.0
      - 0.0
      - 1.19036
      - 0.0513909
      - 0.103072
      - -0.0110867
      - 0.0
      - -0.259635
      - 0.0
      - -0.734662
      klhmm:
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      ngram:
      - 0.0
      - 0.0
