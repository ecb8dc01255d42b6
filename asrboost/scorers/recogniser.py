from asrboost.scorers._interface import Need, Scorer

SCORER = Scorer(
    name="recogniser",
    summary="A pretrained recogniser's own probability of each hypothesis.",
    needs={Need.AUDIO},
    training_stages=(),
    scoring_stages=("score-recogniser",),
    files=("recogniser.yaml",),
    columns=("log_prob",),
    position=114,
    flag="recogniser-scorer",
)
