"""Word histories on a lattice, for a language model that looks further back than a lattice can be expanded."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.kaldi.lattice import FINAL, Lattice
from asrboost.lattice import _core
from asrboost.lattice.lists import spell
from asrboost.lattice.search import first_pass_costs
from asrboost.lm.boosted import BOUNDARY, BoostedLm
from asrboost.nbest.scales import Scales


class States(Protocol):
    """What a language model remembers of the words so far."""

    @property
    def start(self) -> Any:
        """The state that begins a sentence."""

    def next_state(self, state: Any, word: int) -> Any:
        """Return the state after a word. States are hashable."""


@dataclass(frozen=True)
class LastWords:
    count: int
    start: tuple[int, ...] = ()

    def next_state(self, state: tuple[int, ...], word: int) -> tuple[int, ...]:
        return (word, *state)[: self.count]


class Histories:
    """The histories that an expansion keeps apart, numbered as they are reached. History 0 begins a sentence."""

    def __init__(self, models: Iterable[States]) -> None:
        """A history holds one state of each of the models."""
        self._models = list(dict.fromkeys(models))
        self._histories = [tuple(model.start for model in self._models)]
        self._numbers = {self._histories[0]: 0}

    def after(self, number: int, word: int) -> int:
        pairs = zip(self._models, self._histories[number], strict=True)
        history = tuple(model.next_state(state, word) for model, state in pairs)
        if history not in self._numbers:
            self._numbers[history] = len(self._histories)
            self._histories.append(history)
        return self._numbers[history]


def best_histories(lattice: Lattice, costs: Floats, length: int) -> Ints:
    """Return (states, length): the last words on the best path to each state of a sorted lattice, nearest first.

    Before the start of the sentence they are 0.
    """
    arcs = np.flatnonzero(lattice.targets != FINAL)
    arcs = arcs[np.lexsort((_core.costs_through(lattice, costs)[arcs], lattice.targets[arcs]))]
    best_arcs = arcs[np.diff(lattice.targets[arcs], prepend=0) > 0]
    words = np.append([0], lattice.words[best_arcs])
    previous = np.append([0], lattice.sources[best_arcs])
    # A state after a pause has the history of the state before it.
    while (pauses := np.flatnonzero((words == 0) & (previous != 0))).size:
        words[pauses] = words[previous[pauses]]
        previous[pauses] = previous[previous[pauses]]
    columns = []
    states: Ints = np.arange(lattice.num_states)
    for _ in range(length):
        columns.append(words[states])
        states = previous[states]
    return np.column_stack(columns)


def score_arcs(model: BoostedLm, lattice: Lattice, first_pass: Scales, symbols: dict[int, str]) -> Floats:
    """Return float32 (arcs, 2): each word's or sentence end's scores, after its state's best history."""
    is_event = (lattice.words != 0) | (lattice.targets == FINAL)
    histories = best_histories(lattice, first_pass_costs(lattice, first_pass), model.history)
    events = np.column_stack([lattice.words[is_event], histories[lattice.sources[is_event]]])
    words = np.unique(lattice.words)  # The first is 0, since a final weight has no word.
    units = np.array([BOUNDARY, *map(model.units.number, spell(words[1:].tolist(), symbols))])
    scores = np.zeros((len(is_event), 2), np.float32)
    scores[is_event] = model.score_events(units[np.searchsorted(words, events)])
    return scores
