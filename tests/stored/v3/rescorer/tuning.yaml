format: asrboost-tuning
version: 2
evidence:
  adaboost: 25.18
  boostlm: -0.06
first_pass_errors: 41
mbr_errors: 41
held_out_errors: 0
alone:
  adaboost:
    lm_scale: 1.0
    acoustic_scale: 0.367111
    word_penalty: 0.0
    scores:
      adaboost:
      - 0.0
      - 0.0
      - 2.10647
      - 0.0563682
      - 0.210647
      - 0.00563681
      - 0.0
      - 0.0
      - 0.0
      - 1.31105
      boostlm:
      - 0.0
      - 0.0
    search: lattice
without:
  adaboost:
    lm_scale: 1.0
    acoustic_scale: -0.53578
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
    search: lattice
