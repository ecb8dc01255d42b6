"""Lend a piece of a recording the statistics of the earlier pieces that sound like it.

The models were trained with each speaker's mean and transform, which one short piece estimates badly. A recording does
not say who speaks, so an earlier piece counts by how near its mean is to this one's.
"""

from collections import deque
from dataclasses import dataclass, field

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.features.pipeline import cmvn_stats
from asrboost.hmm.transforms import FmllrStats

_PIECES = 20
_DECAY = 0.9
"""A piece's weight falls by this factor with each later one."""
_NEAR = 0.2
"""The mean squared distance of two pieces' means, over their variance, at which the weight has fallen to 1/e.

In English and in Japanese, most pairs of one speaker are nearer than this, and most pairs of two speakers are further.
"""


@dataclass
class _Piece:
    mean: Floats
    variance: Floats
    cmvn: dict[str, Floats] = field(default_factory=dict)
    """The piece's own statistics of each kind of features."""
    fmllr: FmllrStats | None = None


class SpeakerHistory:
    """It follows one recording."""

    def __init__(self) -> None:
        self._pieces: deque[_Piece] = deque(maxlen=_PIECES + 1)
        self._earlier: list[tuple[float, _Piece]] = []

    def begin_piece(self, features: Floats) -> None:
        """Weigh the earlier pieces by a new one's (frames, dimension) features of the first pass."""
        piece = _Piece(features.mean(axis=0), features.var(axis=0) + 1e-6)
        self._pieces.append(piece)
        self._earlier = []
        for age, other in enumerate(list(self._pieces)[-2::-1]):
            distance = np.mean(2 * (piece.mean - other.mean) ** 2 / (piece.variance + other.variance))
            self._earlier.append((_DECAY**age * float(np.exp(-((distance / _NEAR) ** 2))), other))

    def cmvn(self, kind: str, features: Floats) -> Floats:
        """Return the CMVN statistics for the present piece's features of this kind."""
        stats = self._pieces[-1].cmvn[kind] = cmvn_stats(features)
        return stats + sum(weight * piece.cmvn[kind] for weight, piece in self._earlier if kind in piece.cmvn)

    def earlier_fmllr(self) -> list[tuple[float, FmllrStats]]:
        """Return the earlier pieces' statistics for a transform, each with its weight."""
        return [(weight, piece.fmllr) for weight, piece in self._earlier if piece.fmllr]

    def keep_fmllr(self, stats: FmllrStats) -> None:
        """Keep the present piece's own statistics for a transform."""
        self._pieces[-1].fmllr = stats
