from asrboost.scorers._interface import Scorer

SCORER = Scorer(
    name="parts",
    summary="The parts of the first pass's own score, which are tuned again.",
    needs=set(),
    training_stages=(),
    scoring_stages=(),
    files=("parts.txt",),
    columns=(),
    position=115,
    comes_with="parts.txt",
)
