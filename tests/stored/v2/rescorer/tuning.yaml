format: asrboost-tuning
version: 1
evidence:
  klhmm: 9.15
  ngram: -0.21
  perceptron: -0.02
  ssm: 3.52
  subclass: 8.67
first_pass_errors: 41
held_out_errors: 14
alone:
  klhmm:
    lm_scale: 1.0
    acoustic_scale: 0.0653649
    word_penalty: 0.0
    scores:
      klhmm:
      - 0.040489
      - -0.000950896
      - 0.00251305
      - 0.521677
      - 0.105411
      - 0.0
      - 0.0
      ngram:
      - 0.0
      - 0.0
      perceptron:
      - 0.0
      ssm:
      - 0.0
      - 0.0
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
  ssm:
    lm_scale: 1.0
    acoustic_scale: 0.225225
    word_penalty: 0.0
    scores:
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
      perceptron:
      - 0.0
      ssm:
      - 0.123462
      - 0.0
      - 0.124908
      - -0.070062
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
  subclass:
    lm_scale: 1.0
    acoustic_scale: 0.083638
    word_penalty: 0.0
    scores:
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
      perceptron:
      - 0.0
      ssm:
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      subclass:
      - 0.192232
      - 1.05213
      - 0.175356
      - 0.0122153
      - 0.0236111
      - 0.0019197
      - 0.0
      - 0.0
      - 0.0
      - 0.446301
    risk: null
without:
  klhmm:
    lm_scale: 1.0
    acoustic_scale: 0.0840035
    word_penalty: 0.0
    scores:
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
      perceptron:
      - 0.0
      ssm:
      - -0.000923802
      - 0.0
      - -0.25271
      - 0.00288211
      subclass:
      - 0.188567
      - 1.03808
      - 0.173014
      - 0.012989
      - 0.0232328
      - 0.0019884
      - 0.0
      - 0.0
      - 0.0
      - 0.429172
    risk: null
  ssm:
    lm_scale: 1.0
    acoustic_scale: 0.0648064
    word_penalty: 0.0
    scores:
      klhmm:
      - 0.0348566
      - -0.00234775
      - -0.0288661
      - 0.364779
      - 0.0244214
      - 0.0
      - 0.0
      ngram:
      - 0.0
      - 0.0
      perceptron:
      - 0.0
      ssm:
      - 0.0
      - 0.0
      - 0.0
      - 0.0
      subclass:
      - 0.0983364
      - 0.434856
      - 0.0724758
      - -0.00313409
      - 0.0125026
      - 0.000294574
      - 0.0
      - 0.0
      - 0.0
      - 0.856133
    risk: null
  subclass:
    lm_scale: 1.0
    acoustic_scale: 0.0601354
    word_penalty: 0.0
    scores:
      klhmm:
      - 0.0404785
      - -0.00112363
      - -0.00627169
      - 0.493929
      - 0.089367
      - 0.0
      - 0.0
      ngram:
      - 0.0
      - 0.0
      perceptron:
      - 0.0
      ssm:
      - 0.00377077
      - 0.0
      - -0.482735
      - 0.0219427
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
