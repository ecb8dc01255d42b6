"""What the four rerankers share."""

from asrboost.scorers._interface import Curves, Need, Scorer, Source


def reranker(name: str, summary: str, position: int, *, is_default: bool = False) -> Scorer:
    """Describe a scorer that the stage train-NAME trains."""
    return Scorer(
        name=name,
        summary=summary,
        needs={Need.TEXT, Need.TRAINING_LISTS},
        training_stages=(f"train-{name}",),
        scoring_stages=("score-text",),
        files=(f"{name}.rerank", f"{name}.curves"),
        columns=("score",),
        curves=Curves("dev errors, by setting", "iteration"),
        default_for=(Source.TEXT_ONLY,) if is_default else (),
        position=position,
    )
