format: asrboost-tuning
version: 2
evidence:
  adaboost: 9.23
  boostlm: -0.03
  klhmm: 8.48
  ngram: 0.01
  subclass: 9.18
first_pass_errors: 41
mbr_errors: 41
held_out_errors: 0
alone:
  klhmm:
    lm_scale: 1.0
    acoustic_scale: 0.1005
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
      boostlm:
      - 0.0
      - 0.0
      klhmm:
      - 0.0386386
      - 0.0490538
      - -0.164902
      - 1.33411
      - 0.408236
      - 0.0
      - 0.136978
      ngram:
      - 0.0
      - 0.0
      subclass:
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
    search: lattice
  ngram:
    lm_scale: 1.0
    acoustic_scale: 0.269525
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
      boostlm:
      - 0.0
      - 0.0
      klhmm:
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      ngram:
      - 0.0174352
      - 0.0
      subclass:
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
    search: lattice
  subclass:
    lm_scale: 1.0
    acoustic_scale: 0.0788879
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
      boostlm:
      - 0.0
      - 0.0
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
      subclass:
      - 0.0
      - 0.0
      - 1.33532
      - -0.0261643
      - 0.0614707
      - -0.00315467
      - 0.0
      - 0.180718
      - 0.0
      - -0.108164
    search: lattice
without:
  klhmm:
    lm_scale: 1.0
    acoustic_scale: 0.0786411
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
      boostlm:
      - 0.0
      - 0.0
      klhmm:
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      ngram:
      - 0.0695641
      - 0.0
      subclass:
      - 0.0
      - 0.0
      - 1.32736
      - -0.0264414
      - 0.0627235
      - -0.00319381
      - 0.0
      - 0.190155
      - 0.0
      - -0.156316
    search: lattice
  ngram:
    lm_scale: 1.0
    acoustic_scale: 0.0809302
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
      boostlm:
      - 0.0
      - 0.0
      klhmm:
      - 0.108338
      - 0.0156511
      - 0.0392783
      - 0.224265
      - -0.233409
      - 0.0
      - 0.0804453
      ngram:
      - 0.0
      - 0.0
      subclass:
      - 0.0
      - 0.0
      - 1.24164
      - -0.0502669
      - 0.0657222
      - -0.00418815
      - 0.0
      - 0.0804453
      - 0.0
      - -0.106645
    search: lattice
  subclass:
    lm_scale: 1.0
    acoustic_scale: 0.103254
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
      boostlm:
      - 0.0
      - 0.0
      klhmm:
      - 0.0420002
      - 0.0482005
      - -0.181294
      - 1.3578
      - 0.397165
      - 0.0
      - 0.147528
      ngram:
      - 0.174895
      - 0.0
      subclass:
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
    search: lattice
