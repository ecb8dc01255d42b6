from asrboost.scorers._interface import Need, Scorer, Source

SCORER = Scorer(
    name="ngram",
    summary="A Kneser-Ney language model of the training text.",
    needs={Need.TEXT},
    training_stages=("train-ngram",),
    scoring_stages=("score-ngram",),
    files=("ngram.arpa",),
    columns=("log_prob", "unknown_words"),
    default_for=(Source.ALIGNED, Source.TEXT_ONLY),
    late_default_for=(Source.TEXT_ONLY,),
    position=40,
    scores_lattices=lambda config: True,
)
