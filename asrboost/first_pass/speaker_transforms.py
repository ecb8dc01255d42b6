"""Estimate a new speaker's fMLLR transform, from a first decoding of the speech or from words that were heard in it."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError
from asrboost.base.textfile import read_text
from asrboost.base.versions import interpreting
from asrboost.features.pipeline import transform
from asrboost.hmm.adaptation import SPEAKER_FRAMES
from asrboost.hmm.likelihoods import Likelihoods
from asrboost.hmm.search import DecodeOptions, LatticeDecoder
from asrboost.hmm.transforms import FmllrStats, Occupancy
from asrboost.kaldi.gmm import read_gmm_model
from asrboost.kaldi.transitions import PDF, PHONE
from asrboost.lattice.alignments import frame_posteriors

_ACOUSTIC_SCALE = 0.083333
_LATTICE_BEAM = 4.0
_LEAST_POSTERIOR = 0.02
_SILENCE_WEIGHT = 0.01
Search = Callable[[Floats], tuple[Ints, Ints, Floats] | None]
"""From (frames, pdfs) log-likelihoods to frames, their transition-ids and their posteriors, or None if it fails."""


def first_options(beam: float, max_active: int) -> DecodeOptions:
    """Return the limits of the quick decoding that a transform is estimated from."""
    return DecodeOptions(_ACOUSTIC_SCALE, beam, _LATTICE_BEAM, max_active)


def lattice_search(decoder: LatticeDecoder, options: DecodeOptions) -> Search:
    def search(scores: Floats) -> tuple[Ints, Ints, Floats] | None:
        lattice, _ = decoder.decode(scores, options)
        return frame_posteriors(lattice, options.acoustic_scale) if lattice else None

    return search


class SpeakerAdapter:
    def __init__(self, folder: Path, silences: frozenset[int], prior: float) -> None:
        """``folder`` holds final.mdl, and for a speaker-adapted model final.alimdl. ``prior`` is in frames."""
        self.transitions, gmms = read_gmm_model(folder / "final.mdl")
        self._adapted = Likelihoods(gmms)
        self._unadapted = self._adapted
        if (folder / "final.alimdl").exists():
            self._unadapted = Likelihoods(read_gmm_model(folder / "final.alimdl")[1])
        if not np.array_equal(self._unadapted.gmms.offsets, gmms.offsets):
            raise InputError(
                f"{folder}: final.alimdl has other Gaussians than final.mdl. Give the two of one training."
            )
        self._prior = FmllrStats.prior(gmms, prior)
        self._weights = np.where(np.isin(self.transitions.table[:, PHONE], list(silences)), _SILENCE_WEIGHT, 1)

    def estimate(self, utterances: Iterator[Floats], search: Search, passes: int) -> Floats:
        """Return the transform of one speaker's features. Each pass searches them as the last one adapted them."""
        held: list[Floats] = []
        while sum(map(len, held)) < SPEAKER_FRAMES and (frames := next(utterances, None)) is not None:
            held.append(frames)
        return self._estimate(held, search, passes, self._prior)[0]

    def estimate_after(
        self, earlier: Iterable[tuple[float, FmllrStats]], frames: Floats, search: Search, passes: int
    ) -> tuple[Floats, FmllrStats]:
        """Return one utterance's transform, which also draws on some weighted statistics, and its own statistics."""
        known = self._prior
        for weight, stats in earlier:
            known = known.plus(stats, weight)
        matrix, total = self._estimate([frames], search, passes, known)
        return matrix, total.plus(known, -1)

    def _estimate(
        self, held: list[Floats], search: Search, passes: int, known: FmllrStats
    ) -> tuple[Floats, FmllrStats]:
        matrix = None
        for _ in range(passes):
            judge = self._unadapted if matrix is None else self._adapted
            stats = known.copy()
            for frames in held:
                heard = frames if matrix is None else transform(frames, matrix, "the transform")
                if found := search(judge.score(heard)):
                    stats.add(self._adapted.gmms, judge, heard, frames, self._occupancy(*found))
            matrix = stats.estimate(matrix)
        assert matrix is not None
        return matrix, stats

    def _occupancy(self, times: Ints, ids: Ints, posteriors: Floats) -> Occupancy:
        """Add up the posteriors of each pdf at each frame."""
        num_pdfs = self._adapted.gmms.num_pdfs
        pairs, places = np.unique(times * num_pdfs + self.transitions.table[ids, PDF], return_inverse=True)
        kept = np.bincount(places, posteriors) >= _LEAST_POSTERIOR
        weights = np.bincount(places, posteriors * self._weights[ids]).astype(float)
        return Occupancy(pairs[kept] // num_pdfs, pairs[kept] % num_pdfs, weights[kept])


def read_silences(graph: Path) -> frozenset[int]:
    """Return the phones of silence, from the file that Kaldi's graph and lang folders have."""
    path = graph / "phones/silence.csl"
    with interpreting(str(path)):
        return frozenset(map(int, read_text(path).split(":"))) if path.exists() else frozenset()
