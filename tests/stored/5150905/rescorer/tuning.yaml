format: asrboost-tuning
version: 1
evidence:
  adaboost: 9.05
  klhmm: 7.71
  ngram: 0.01
  subclass: 8.79
first_pass_errors: 41
held_out_errors: 11
alone:
  adaboost:
    lm_scale: 1.0
    acoustic_scale: 0.0674564
    word_penalty: 0.0
    scores:
      adaboost:
      - 0.188757
      - 1.39888
      - 0.233147
      - 0.0075243
      - 0.0233146
      - 0.000752426
      - 0.0
      - 0.0
      - 0.0
      - 0.280627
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
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
    risk: null
    fallback: null
  klhmm:
    lm_scale: 1.0
    acoustic_scale: 0.0879912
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
      - -0.0405983
      - 0.184595
      - -0.415469
      - -0.356068
      - 0.849548
      - 0.0
      - 0.0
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
    risk: null
    fallback: null
  ngram:
    lm_scale: 1.0
    acoustic_scale: 0.286781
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
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      ngram:
      - 0.0134971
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
    risk: null
    fallback: null
  subclass:
    lm_scale: 1.0
    acoustic_scale: 0.0770214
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
      - 0.195563
      - 0.980451
      - 0.163408
      - 0.0101932
      - 0.0238817
      - 0.00174511
      - 0.0
      - 0.0
      - 0.0
      - 0.552494
    risk: null
    fallback: null
without:
  adaboost:
    lm_scale: 1.0
    acoustic_scale: 0.0716997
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
      - 0.0822801
      - -0.0052498
      - -0.129386
      - 0.766352
      - 0.154796
      - 0.0
      - 0.0
      ngram:
      - 0.101345
      - 0.0
      subclass:
      - 0.154188
      - 0.826264
      - 0.137711
      - 0.00778652
      - 0.0188618
      - 0.00125348
      - 0.0
      - 0.0
      - 0.0
      - 1.42877
    risk: null
    fallback: null
  klhmm:
    lm_scale: 1.0
    acoustic_scale: 0.0657261
    word_penalty: 0.0
    scores:
      adaboost:
      - 0.183781
      - 1.38664
      - 0.231106
      - 0.0108148
      - 0.0231106
      - 0.00108148
      - 0.0
      - 0.0
      - 0.0
      - 0.103183
      klhmm:
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      ngram:
      - 0.0859612
      - 0.0
      subclass:
      - 0.0191024
      - -0.0965859
      - -0.0160977
      - -0.00540211
      - 0.00251357
      - -0.000139761
      - 0.0
      - 0.0
      - 0.0
      - 0.103183
    risk: null
    fallback: null
  ngram:
    lm_scale: 1.0
    acoustic_scale: 0.0642467
    word_penalty: 0.0
    scores:
      adaboost:
      - 0.145244
      - 1.42861
      - 0.238101
      - 0.00602883
      - 0.0238101
      - 0.000602879
      - 0.0
      - 0.0
      - 0.0
      - 0.541592
      klhmm:
      - 0.174682
      - -0.0107195
      - -0.0237353
      - 0.616191
      - -0.225672
      - 0.0
      - 0.0
      ngram:
      - 0.0
      - 0.0
      subclass:
      - 0.0160781
      - 0.0377688
      - 0.00629476
      - -0.00710043
      - 0.0021849
      - -0.000570648
      - 0.0
      - 0.0
      - 0.0
      - 0.541592
    risk: null
    fallback: null
  subclass:
    lm_scale: 1.0
    acoustic_scale: 0.0636432
    word_penalty: 0.0
    scores:
      adaboost:
      - 0.14813
      - 1.41398
      - 0.235664
      - 0.00313811
      - 0.0235663
      - 0.000313807
      - 0.0
      - 0.0
      - 0.0
      - 0.956191
      klhmm:
      - 0.161303
      - -0.0145656
      - -0.026536
      - 0.658346
      - -0.170269
      - 0.0
      - 0.0
      ngram:
      - 0.0905497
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
    risk: null
    fallback: null
