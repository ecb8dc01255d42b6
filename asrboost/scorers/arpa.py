from asrboost.scorers._interface import Scorer

SCORER = Scorer(
    name="arpa",
    summary="An n-gram language model of your own.",
    needs=set(),
    training_stages=(),
    scoring_stages=("score-ngram",),
    files=("own.arpa",),
    columns=("log_prob", "unknown_words"),
    position=110,
    flag="lm",
)
