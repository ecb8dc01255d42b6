"""A rescorer is a list of passes. In each, sources propose hypotheses, scorers judge them, and fusion chooses."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from pathlib import Path

from asrboost.base.errors import InputError, suggest
from asrboost.base.yamlfile import read_yaml
from asrboost.scorers._interface import Config, Model, Need, Scorer


class Source(Enum):
    FIRST_PASS = "first_pass"
    """The decode folder or the N-best folder that a step is given."""
    OUTSIDE = "outside"
    """An outside recogniser's lists."""
    PREVIOUS = "previous_pass"
    """The best hypotheses of the pass before."""
    SEARCH = "search"
    """The KL-HMM's own search over words."""
    PIECES = "pieces"
    """Its search over words and pieces of words, which can write a word that it has not seen."""


SEARCHES = (Source.SEARCH, Source.PIECES)


@dataclass(frozen=True)
class Pass:
    sources: tuple[Source, ...]
    scorers: dict[Scorer, Path]
    """Each with the folder of its files. Passes share the scorers that they have in common."""
    fusion: Path
    """The folder of the weights and of the confidence model."""
    lattice_scorers: tuple[str, ...] = ()
    """The scorers that rescore the lattice itself. If there are any, the others take their lists from it."""
    aligner: Path | None = None
    """The folder of a GMM and its lexicon, which finds the phones of hypotheses that have none."""
    realigns: bool = False
    """Whether the aligner also replaces the phones that hypotheses come with."""

    @property
    def is_pool(self) -> bool:
        return Source.FIRST_PASS not in self.sources

    @property
    def searches(self) -> list[Source]:
        return [source for source in self.sources if source in SEARCHES]

    @property
    def names(self) -> list[str]:
        return [scorer.name for scorer in self.scorers]

    @property
    def acoustic(self) -> bool:
        return self.needs(Need.ALIGNMENTS)

    def needs(self, need: Need) -> bool:
        return any(need in scorer.needs for scorer in self.scorers)


@dataclass(frozen=True)
class Plan:
    """What a rescorer's folder says of itself."""

    folder: Path
    passes: tuple[Pass, ...]
    adapted: bool = False
    """Whether the acoustic scorers take speaker-adapted features."""
    encoder: str | None = None
    """The name or the folder of the pretrained encoder that the acoustic scorers listen to."""
    skips_original: bool = False
    """Whether the opinion of the model that the outside recogniser was adapted from did not earn its time."""
    language: str | None = None
    """The language that the outside recogniser is told, in place of the config's. It is not stored."""

    @property
    def first(self) -> Pass:
        return self.passes[0]

    @property
    def pools(self) -> bool:
        """Whether it pools with an outside recogniser."""
        return Source.OUTSIDE in self.passes[-1].sources

    @property
    def uses_first_pass(self) -> bool:
        """Whether the first pass's hypotheses count. Dev may have left them out of the pool."""
        return len(self.passes) == 1 or Source.PREVIOUS in self.passes[-1].sources

    @property
    def search(self) -> Path:
        """The folder of the KL-HMM's HMMs. It has a subfolder for each search, with its graph and its weights."""
        return self.folder / "search"

    @property
    def outside(self) -> Path:
        """The folder that describes the outside recogniser: its pinned models, its style and its own weights."""
        return self.folder / "outside"

    @property
    def heeds_original(self) -> bool:
        """Whether the pool has the opinion of the model that its outside recogniser was adapted from."""
        return self.pools and not self.skips_original and (self.outside / "original.yaml").exists()

    @property
    def outside_models(self) -> list[str]:
        """The names of the pinned models that give the pool a list."""
        return ["recogniser"] * self.pools + ["original"] * self.heeds_original

    @cached_property
    def config(self) -> Config:
        config = read_yaml(self.folder / "config.yaml")
        for stage in ("recognise-speech", "score-recogniser") if self.language else ():
            config[stage]["language"] = self.language
        return config

    def pass_number(self, number: int) -> Pass:
        """Return a pass, counted from 1."""
        if number > len(self.passes):
            raise InputError(f"{self.folder} has no pass {number}. Name one up to {len(self.passes)}.")
        return self.passes[number - 1]

    def load(self, name: str, number: int = 1) -> Model:
        """Load a scorer of the pass with this number."""
        chosen = self.pass_number(number)
        for scorer, folder in chosen.scorers.items():
            if scorer.name == name:
                return scorer.load(folder, self.config)
        raise InputError(f"{self.folder} has no scorer '{name}'. {suggest(name, chosen.names)}")
