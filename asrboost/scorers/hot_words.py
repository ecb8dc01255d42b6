from asrboost.scorers._interface import Scorer

SCORER = Scorer(
    name="hot-words",
    summary="Counts the names and terms that are to be favoured.",
    needs=set(),
    training_stages=(),
    scoring_stages=("score-hot-words",),
    files=("hot_words.txt",),
    columns=("count",),
    position=113,
    flag="hot-words",
    prior_weight=3.0,
)
