"""A first guess at an alignment, made with no model."""

import random

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.hmm._graphs import spell_words
from asrboost.kaldi import fst
from asrboost.kaldi.transitions import HMM_STATE, PHONE, TARGET, TransitionModel


class FlatAligner:
    """Gives the quiet frames at each end to silence, and each state of the words an equal part of the rest."""

    def __init__(self, lexicon: fst.Fst, monophones: TransitionModel, silence: int | None, seed: int) -> None:
        self._lexicon = lexicon.sorted_by(fst.OUTPUT)
        self._loops = monophones.loops
        self._silence = silence
        self._random = random.Random(seed)
        # For each phone, the transitions that go through its states in order.
        self._steps: dict[int, list[int]] = {}
        for index, (phone, state, target) in enumerate(monophones.table[:, [PHONE, HMM_STATE, TARGET]].tolist()):
            if target == state + 1:
                self._steps.setdefault(phone, []).append(index)

    def guess(self, words: list[int], frames: Floats, always_pause: bool) -> Ints:
        """Return transition-ids, or zeros if the frames are too few. The first feature is taken for the energy."""
        speech = [step for phone in self._pronounce(words) for step in self._steps.get(phone, ())]
        pause = self._steps.get(self._silence or 0, [])
        quiet, loud = np.percentile(frames[:, 0], [5, 95])
        active = np.flatnonzero(frames[:, 0] >= quiet + 0.3 * (loud - quiet))
        leading = int(active[0])
        trailing = int(len(frames) - 1 - active[-1])
        # Silence needs a frame for each of its states.
        start = leading if leading >= len(pause) > 0 else 0
        end = trailing if trailing >= len(pause) > 0 else 0
        if always_pause:
            start = max(start, len(pause))
            end = max(end, len(pause))
        if len(frames) - start - end < len(speech or pause):
            start = end = 0
        parts = [(pause, start), (speech or pause, len(frames) - start - end), (pause, end)]
        return np.concatenate([self._spread(np.array(steps, np.int32), size) for steps, size in parts if size])

    def _pronounce(self, words: list[int]) -> list[int]:
        """Take a random path through the lexicon, and leave out its optional silences."""
        graph = spell_words(self._lexicon, np.array(words, np.int32))
        phones = list[int]()
        state = graph.start
        while graph.finals[state] == np.inf and graph.first[state] < graph.first[state + 1] and len(phones) < 1 << 20:
            arc = self._random.randrange(graph.first[state], graph.first[state + 1])
            phone, word, _, state = graph.arcs[arc].tolist()
            phones.append(phone if word or phone != self._silence else 0)
        return phones

    def _spread(self, steps: Ints, size: int) -> Ints:
        """Return ``size`` transition-ids: the forward transitions ``steps``, evenly padded with self-loops."""
        loops = self._loops[steps]
        if size < len(steps) or not loops.any():
            return np.zeros(size, np.int32)
        lengths = 1 + np.diff(np.cumsum([0, *(loops > 0)]) * (size - len(steps)) // np.count_nonzero(loops))
        ids = np.repeat(loops, lengths)
        ids[np.cumsum(lengths) - lengths] = steps
        return ids
