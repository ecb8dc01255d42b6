"""What a model is given of an utterance, and the loop that writes a folder's score tables."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.batches import batches
from asrboost.base.errors import InputError, located
from asrboost.base.tally import Tally
from asrboost.fusion.combine import Scores, join_scores
from asrboost.kaldi.codecs import INT_VECTOR, MATRIX, SCALAR, VECTOR, Codec
from asrboost.kaldi.lattice import Lattice
from asrboost.kaldi.tables import read_table, write_table
from asrboost.lattice.folder import LatticeFolder, LatticeOrigin
from asrboost.nbest.extras import Extras, read_extras
from asrboost.nbest.folder import NBest, is_lattice_folder, list_sizes, read_nbest, with_alignments
from asrboost.nbest.segments import Segmentation
from asrboost.scorers._interface import LatticeModel, Model
from asrboost.scorers._speech import Speech

_BATCH = 2000
"""The hypotheses that a model is given at once."""


@dataclass(frozen=True)
class Utterance:
    """One utterance's hypotheses."""

    nbest: NBest
    speech: Speech
    alignments: Segmentation | None = None
    """For a scorer that needs them, a path for each rank."""
    parts: list[dict[str, float]] = field(default_factory=list)
    """For a scorer that needs them, the named parts of each hypothesis's score."""
    tables: Scores = field(default_factory=dict)
    """Other scorers' rows, for a model that was trained with them."""
    cache: dict[str, Floats] = field(default_factory=dict)
    """What one model computes of the speech, and the next needs too."""


@dataclass(frozen=True)
class LatticeUtterance:
    """One utterance's expanded lattice."""

    key: str
    lattice: Lattice
    folder: LatticeOrigin
    speech: Speech
    alignments: Segmentation | None
    """For a scorer that needs them, a path for each token."""
    cache: dict[str, Floats] = field(default_factory=dict)


class AcousticModel(Model):
    """A model that scores paths of phone segments, be they hypotheses or the tokens of a lattice."""

    @abstractmethod
    def score_paths(self, key: str, paths: Segmentation, utterance: Utterance | LatticeUtterance) -> Floats:
        """Return (paths, columns)."""

    def score(self, utterance: Utterance) -> Floats:
        assert utterance.alignments
        nbest = utterance.nbest
        return self.score_paths(nbest.utterance, utterance.alignments, utterance)[np.array(nbest.ranks) - 1]

    def score_lattice(self, utterance: LatticeUtterance) -> Floats:
        assert utterance.alignments
        return self.score_paths(utterance.key, utterance.alignments, utterance)


@dataclass(frozen=True)
class HypothesisFolder:
    """An N-best folder or a folder of expanded lattices, as it is to be scored."""

    folder: Path
    speech: Speech = field(default_factory=lambda: Speech(Path("-")))
    part: tuple[int, int] | None = None
    """With (J, N), only the J-th of N even runs of the utterances."""
    parts_from: Path | None = None
    """The N-best folder that has the parts of the scores, if a model needs them."""
    tables: dict[str, str] = field(default_factory=dict)

    def lists(self, aligned: bool) -> Iterator[Utterance]:
        extras = read_extras(self.parts_from) if self.parts_from else Extras()
        scored = join_scores(read_nbest(self.folder), self.tables)
        pairs = (
            with_alignments(scored, lambda item: item[0], self.folder) if aligned else ((item, None) for item in scored)
        )
        for (nbest, tables), alignments in self._mine(pairs, lambda: len(list_sizes(self.folder))):
            parts = [extras.parts_of(key) for key in nbest.keys] if self.parts_from else [{}] * len(nbest.ranks)
            yield Utterance(nbest, self.speech, alignments, parts, tables)

    def lattices(self, aligned: bool) -> Iterator[LatticeUtterance]:
        folder = LatticeFolder(self.folder)
        whole = ((key, expanded.lattice, expanded.segmentation) for key, expanded in folder.read())
        items = whole if aligned else ((key, lattice, None) for key, lattice in folder.read_arcs())
        for key, lattice, alignments in self._mine(
            items, lambda: sum(1 for _ in read_table(self.folder / "paths.ark", INT_VECTOR))
        ):
            yield LatticeUtterance(key, lattice, folder, self.speech, alignments)

    def _mine(self, items: Iterable[Any], count: Callable[[], int]) -> Iterable[Any]:
        if not self.part or self.part[1] == 1:
            return items
        job, jobs = self.part
        total = count()
        return islice(items, (job - 1) * total // jobs, job * total // jobs if job < jobs else None)


def write_scores(
    hypotheses: HypothesisFolder,
    models: Mapping[str, Model],
    progress: Callable[[Iterable[Any]], Iterable[Any]],
    check: Callable[[], object] = lambda: None,
) -> None:
    """Write each model's table to the wspecifier that is its key. ``check`` runs before the tables appear.

    A table has a row for each hypothesis, or for expanded lattices a matrix for each utterance.
    """
    tally = Tally(partial=hypotheses.part is not None)
    aligned = any(isinstance(model, AcousticModel) for model in models.values())
    with ExitStack() as stack:
        writers = {name: stack.enter_context(write_table(name, _ANY_SCORES)) for name in models}
        if is_lattice_folder(hypotheses.folder):
            for utterance in progress(hypotheses.lattices(aligned)):
                for name, model in models.items():
                    writers[name](utterance.key, _score_lattice(model, utterance).astype(np.float32))
                tally.done += 1
        else:
            for batch in batches(progress(hypotheses.lists(aligned)), lambda item: len(item.nbest.ranks), _BATCH):
                keys = [key for item in batch for key in item.nbest.keys]
                for name, model in models.items():
                    for key, row in zip(keys, np.concatenate(model.score_batch(batch), dtype=np.float32), strict=True):
                        writers[name](key, row)
                tally.done += len(batch)
        check()
        tally.finish()


def _score_lattice(model: Model, utterance: LatticeUtterance) -> Floats:
    if not isinstance(model, LatticeModel):
        raise InputError(f"{utterance.folder.path} holds lattices, and this scorer needs lists. Give an N-best folder.")
    with located(f"{utterance.folder.path}: {utterance.key}"):
        return model.score_lattice(utterance)


def _pack_any(scores: Any, binary: bool) -> bytes:
    codecs: tuple[Codec[Any], ...] = (SCALAR, VECTOR, MATRIX)
    return codecs[scores.ndim].pack(scores, binary)


_ANY_SCORES = replace(VECTOR, pack=_pack_any)
