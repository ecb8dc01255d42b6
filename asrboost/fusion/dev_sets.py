"""The hypotheses that weights are tuned on. Lists and lattices stand behind one interface: draw, and choose."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.fusion.crossval import CrossValidation, DevList
from asrboost.fusion.scored_lattices import ScoredLattice
from asrboost.fusion.weights import WHOLE_LATTICE, Risk, Weights
from asrboost.metrics.wer import Metric, Names, Texts

Fit = tuple[tuple[str, ...], float]
"""The names of some tables, and the L2 strength with which their weights are fitted."""
_POSTERIOR_SCALES = (0.25, 0.35, 0.5, 0.7, 1.0)
"""MWER sharpens the posteriors, so MBR on a lattice tries these factors on them. The baseline tries the same."""
log = logging.getLogger(__name__)


class DevSet(Protocol):
    search: str | None
    """Where the tuned weights choose, as ``Weights.search`` records it."""

    def draw(self, weights: Weights) -> tuple[list[DevList], float]:
        """Return lists that hold the winners under these weights, and the fraction of those winners that are new."""

    def choose_by_mbr(self, validation: CrossValidation, fit: Fit | None) -> tuple[Risk, int]:
        """Return the settings of MBR, and its held-out errors. With no ``fit``, the first pass's weights choose."""


@dataclass
class DevLists:
    """Lists that are held whole."""

    lists: list[DevList]
    search: str | None = None

    def draw(self, weights: Weights) -> tuple[list[DevList], float]:
        return self.lists, 0.0

    def choose_by_mbr(self, validation: CrossValidation, fit: Fit | None) -> tuple[Risk, int]:
        scores = validation.held_out_scores(*fit) if fit else validation.first_pass_scores
        return validation.risk, validation.mbr_errors(scores)


@dataclass
class DevLattices:
    """Whole lattices. Their lists are the distinct sentences drawn so far, with the first pass's own at the front."""

    read: Callable[[], Iterable[ScoredLattice]]
    """Yields the lattices that have a reference, anew at each call."""
    references: Texts
    speakers: Mapping[str, str]
    metric: Metric
    names: Names
    sentence_columns: Mapping[str, Sequence[int]]
    """By table, the columns that are no sums along a path. They get no weight."""
    count: int
    """The number of sentences in one draw."""
    search: str | None = WHOLE_LATTICE
    _paths: dict[str, dict[bytes, Ints]] = field(default_factory=dict)

    def draw(self, weights: Weights) -> tuple[list[DevList], float]:
        lists = {}
        new_winners = 0
        for item in self.read():
            known = self._paths.setdefault(item.utterance, {})
            for index, path in enumerate(item.best_paths(weights, self.count)):
                words = item.lattice.words[path]
                key = words[words != 0].tobytes()
                new_winners += index == 0 and key not in known
                known.setdefault(key, path)
            nbest, scores = item.as_list(list(known.values()))
            for name, columns in self.sentence_columns.items():
                scores[name][:, columns] = 0
            lists[item.utterance] = (nbest, scores)
        sentences = {key: nbest.sentences for key, (nbest, _) in lists.items()}
        errors = self.metric.errors(self.references, sentences, self.names)
        dev = [DevList(*lists[key], errors[key], self.speakers.get(key, key)) for key in sorted(lists)]
        return dev, new_winners / len(dev)

    def choose_by_mbr(self, validation: CrossValidation, fit: Fit | None) -> tuple[Risk, int]:
        weights = validation.held_out_weights(*fit) if fit else {}
        calibrated = validation.risk
        risks = [replace(calibrated, scale=float(f"{factor * calibrated.scale:.6g}")) for factor in _POSTERIOR_SCALES]
        sentences = {}
        for item in self.read():
            held_out = weights.get(item.utterance, validation.first_pass)
            sentences[item.utterance] = [item.sentence(item.choose(replace(held_out, risk=risk))) for risk in risks]
        errors = np.sum(list(self.metric.errors(self.references, sentences, self.names).values()), axis=0)
        log.info("MBR makes %s errors as the posteriors sharpen", ", ".join(map(str, errors)))
        # One count is noisy, so each scale is judged with its neighbours.
        smoothed = np.convolve(np.pad(errors, 1, "edge"), [1, 2, 1], "valid")
        best = int(smoothed.argmin())
        return risks[best], int(errors[best])
