from asrboost.scorers._interface import Curves, Need, Scorer, Source

SCORER = Scorer(
    name="boostlm",
    summary="A language model of boosted stumps, which looks further back than an n-gram can.",
    needs={Need.TEXT},
    training_stages=("train-boostlm",),
    scoring_stages=("score-boostlm",),
    files=("boostlm.model", "boostlm.curves"),
    columns=("log_prob", "unigram_log_prob"),
    curves=Curves("perplexity", "round"),
    default_for=(Source.ALIGNED, Source.TEXT_ONLY),
    late_default_for=(Source.ALIGNED, Source.TEXT_ONLY),
    position=45,
    scores_lattices=lambda config: True,
)
