"""What the boosted phone classifiers share."""

from pathlib import Path

from asrboost.base.curves import Series
from asrboost.scorers._interface import Curves, Need, Scorer, Source

_COLUMNS = (
    "mean_log_normalised_margin",
    "mean_margin",
    "margin",
    "margin_by_duration",
    "log_posterior",
    "log_posterior_by_duration",
    "phones",
    "speech_frames",
    "silences",
    "log_prior",
)


def boosted_scorer(name: str, summary: str, position: int) -> Scorer:
    """Describe a scorer that train-subclass-boost trains under this name."""
    return Scorer(
        name=name,
        summary=summary,
        needs={Need.ALIGNMENTS, Need.AUDIO},
        training_stages=("add-error-segments", "train-subclass-boost"),
        scoring_stages=("extract-segfeat", "score-segments", "pool-scores"),
        files=(f"{name}.boost",),
        columns=_COLUMNS,
        curves=Curves("log10 of the training loss", "round", _training_loss),
        default_for=(Source.ALIGNED,),
        position=position,
        takes_error_segments=True,
        in_fallback=True,
        scores_lattices=lambda config: config["pool-scores"]["pooling"] != "paper",
        encoder_options={"extract-segfeat": {"spectrum": False}},
        means_by_phone=_COLUMNS[:2],
    )


def _training_loss(folder: Path, name: str) -> Series:
    """Return the median phone's loss. A round with the vote α divides it by cosh α, if the learning rate is 1."""
    import numpy as np

    from asrboost.stumps.model import parts_of
    from asrboost.subclass.classifier import load_classifier

    _, stumps = parts_of(load_classifier(folder / f"{name}.boost").boost)
    votes = stumps.votes[:, :, 0].astype(float)
    losses = np.median(-np.log10(np.cosh(votes)).cumsum(axis=1), axis=0)
    rounds = np.unique(np.linspace(0, len(losses) - 1, 100).astype(int))
    return {"median phone": [(index + 1, losses[index]) for index in rounds.tolist()]}
