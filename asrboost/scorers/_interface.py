"""What the steps, the stages, the report and the Python call know of a scorer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

if TYPE_CHECKING:
    from asrboost.base.arrays import Floats
    from asrboost.base.curves import Series
    from asrboost.lattice.histories import States
    from asrboost.scorers._frame_scores import FrameScores
    from asrboost.scorers._speech import Speech
    from asrboost.scorers._tables import LatticeUtterance, Utterance
    from asrboost.scorers._training import Training

Config = Mapping[str, Mapping[str, Any]]
"""For each stage, its options by flag."""


class Need(Enum):
    TEXT = "transcripts"
    """The transcripts of the training set."""
    TRAINING_LISTS = "training lists"
    """The first pass's N-best lists of the training set."""
    ALIGNMENTS = "alignments"
    """The phone segments of the training set and of each hypothesis, and the features of their speech."""
    AUDIO = "audio"
    """The samples, where a data folder has them."""
    JOBS = "several jobs"
    """It is slow, though it hears no speech. Other scorers of text share one job, which loads each model once."""
    PARTS = "lists that have a parts.txt"
    """The parts of the recogniser's score. Lists that have them bring the scorer in."""


@dataclass(frozen=True)
class Option:
    """A flag of train_rescorer.sh, rerank.sh and the recipes. Giving it brings the scorer in."""

    flag: str
    metavar: str
    help: str
    is_file: bool = True


class Model(ABC):
    """A trained scorer."""

    @abstractmethod
    def score(self, utterance: "Utterance") -> "Floats":
        """Return (hypotheses, columns), or (hypotheses,) for a table of scalars. Higher need not be better."""

    def score_batch(self, utterances: Sequence["Utterance"]) -> list["Floats"]:
        """Score several utterances. A model that is faster on all of them at once overrides this."""
        return [self.score(utterance) for utterance in utterances]


class Scorer(ABC):
    """A way to judge hypotheses. The first line of a subclass's docstring is its summary in list-scorers."""

    name: ClassVar[str]
    columns: ClassVar[tuple[str, ...]]
    """The names of its table's columns. A narrower table has the first of them."""
    files: tuple[str, ...]
    """What training may leave in the rescorer's folder."""
    needs: ClassVar[tuple[Need, ...]] = ()
    training_stages: tuple[str, ...] = ()
    scoring_stages: tuple[str, ...] = ()
    """The rescorer's folder stores the options of these and of the training stages."""
    position: ClassVar[int] = 200
    """Scorers are trained and shown from the lowest position up."""

    def options(self) -> list[Option]:
        """Return its flags. The steps' and the recipes' help is made from these."""
        return []

    @abstractmethod
    def train(self, context: "Training") -> None:
        """Write its files into ``context.folder``."""

    @abstractmethod
    def load(self, folder: Path, config: Config) -> Model:
        """Read its files. An earlier release's ``config`` may lack an option."""


# Further abilities of a scorer.


@runtime_checkable
class ScoresLattices(Protocol):
    def scores_lattices(self, config: Config) -> bool:
        """Tell whether its scores add up along a path, so that its model's ``score_lattice`` may be used."""


@runtime_checkable
class HasMeans(Protocol):
    means_by_phone: tuple[str, ...]
    """The columns that are sums on a lattice, and on a list those sums over its column 'phones'."""


@runtime_checkable
class HasPrior(Protocol):
    prior_weight: float
    """The weight of its one column, in nats, where dev has too little to tell."""


@runtime_checkable
class ListensToEncoders(Protocol):
    def encoder_defaults(self) -> Config:
        """Return the defaults of its stages that differ for an encoder's features."""


@runtime_checkable
class HasCurves(Protocol):
    def curves(self, folder: Path) -> tuple[str, str, "Series"]:
        """Return the title of its learning curves, the name of their x axis, and the curves."""


# Further abilities of a model.


@runtime_checkable
class LatticeModel(Protocol):
    def score_lattice(self, utterance: "LatticeUtterance") -> "Floats":
        """Return a row of scores for each arc, or for each token."""


@runtime_checkable
class ExpandsLattices(Protocol):
    def states(self, words: dict[int, str]) -> "States":
        """Return the word histories that an expansion must keep apart for it, over the word ids of a lattice."""


@runtime_checkable
class AlignsPhones(Protocol):
    def frame_scores(self, speech: "Speech") -> "FrameScores":
        """Return the scores by which an expansion gives the phones new times."""
