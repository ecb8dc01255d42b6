from asrboost.scorers._interface import Scorer

SCORER = Scorer(
    name="textlm",
    summary="A Kneser-Ney language model of plain sentences of your own.",
    needs=set(),
    training_stages=("train-ngram",),
    scoring_stages=("score-ngram",),
    files=("textlm.arpa",),
    columns=("log_prob", "unknown_words"),
    position=111,
    flag="lm-text",
)
