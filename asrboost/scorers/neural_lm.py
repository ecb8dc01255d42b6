from asrboost.scorers._interface import Scorer

SCORER = Scorer(
    name="neural-lm",
    summary="A pretrained causal language model.",
    needs=set(),
    training_stages=(),
    scoring_stages=("score-neural-lm",),
    files=("neural_lm.yaml",),
    columns=("log_prob",),
    position=112,
    flag="neural-lm",
)
