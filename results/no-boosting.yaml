# The recipe's scorers beside an outside recogniser, without the boosted one. The choice of words is boosted too.
init-rescorer:
  scorers: klhmm,ngram
