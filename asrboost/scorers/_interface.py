"""What the steps and the report know of a scorer.

A scorer reads hypotheses and writes one table of scores for them. Its functions ``train`` and ``score`` are in
``recipes/scorers/NAME.sh``.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any

from asrboost.base.curves import Series, read_curves


class Need(Enum):
    TEXT = "transcripts"
    """The transcripts of the training set."""
    TRAINING_LISTS = "training lists"
    """The first pass's N-best lists of the training set."""
    ALIGNMENTS = "alignments"
    """The phone segments of the training set and of each hypothesis, and the features of their speech."""
    AUDIO = "audio"
    """The samples, where a data folder has them. The scorer does without them elsewhere."""


class Source(Enum):
    """What a first pass hands over."""

    ALIGNED = "lattices or aligned lists"
    TEXT_ONLY = "lists of text"


@dataclass(frozen=True)
class Curves:
    """A scorer's learning curves, as the report draws them."""

    title: str
    x_label: str
    read: Callable[[Path, str], Series] = lambda folder, name: read_curves(folder / f"{name}.curves")
    """Takes the rescorer's folder and the scorer's name. The default reads the trainer's --curves-out, NAME.curves."""


@dataclass(frozen=True)
class Setup:
    """What a scorer may look at before it is trained."""

    train_data: Path
    dev_data: Path
    options: dict[str, Any]
    """The options of init-rescorer, by flag."""


@dataclass(frozen=True)
class Scorer:
    name: str
    summary: str
    needs: set[Need]
    training_stages: tuple[str, ...]
    scoring_stages: tuple[str, ...]
    """The rescorer's folder stores the options of these and of the training stages."""
    files: tuple[str, ...]
    """What training may leave in the rescorer's folder."""
    columns: tuple[str, ...]
    """The names of its table's columns. A narrower table has the first of them."""
    curves: Curves | None = None
    default_for: tuple[Source, ...] = ()
    position: int = 100
    """Scorers are trained and shown from the lowest position up."""
    takes_error_segments: bool = False
    """Whether it learns from the wrong phones of the training lists, where there are any."""
    in_fallback: bool = False
    """Whether the weights also hold a fallback for the scorers that say so, for a script that has only their tables."""
    late_default_for: tuple[Source, ...] = ()
    """Where it joined a default that was released without it. The weights then hold a fallback that lacks its table."""
    scores_lattices: Callable[[dict[str, dict[str, Any]]], bool] = lambda config: False
    """Tells from the stages' options whether its scores add up along a lattice's arcs. Otherwise it gets lists."""
    means_by_phone: tuple[str, ...] = ()
    """The columns that are sums on a lattice, and on a list those sums over its column 'phones'."""
    encoder_options: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The defaults of its stages that differ for an encoder's features, by stage and flag."""
    flag: str | None = None
    """The option of the steps that brings it in, such as 'lm' for --lm. Its shell gets the value in that variable."""
    comes_with: str | None = None
    """The file of an N-best folder that brings it in."""
    prior_weight: float = 0.0
    """The weight of its one column, in nats, where dev has too little to tell."""
    prepare: Callable[[Setup], dict[str, str]] = lambda setup: {}
    """Returns the text of any of its files that must be there before training, by name."""
