from asrboost.scorers._interface import Curves, Need, Scorer

SCORER = Scorer(
    name="ssm",
    summary="Stochastic segment models, trained by GPD against the first pass's errors.",
    needs={Need.ALIGNMENTS, Need.TEXT, Need.TRAINING_LISTS},
    training_stages=("train-ssm", "gpd-ssm"),
    scoring_stages=("score-ssm",),
    files=("ssm.model", "ssm.curves"),
    columns=("log_density", "phones", "duration_log_density", "gpd_correction"),
    curves=Curves("loss on dev, by step size", "pass"),
    position=20,
)
