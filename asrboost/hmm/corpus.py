"""A training set in memory."""

import logging
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from asrboost.base.arrays import Floats, Ints, offsets_of
from asrboost.base.errors import InputError
from asrboost.base.tally import Tally
from asrboost.features.pipeline import FeatureReader
from asrboost.hmm.likelihoods import moments
from asrboost.kaldi.codecs import SCORES
from asrboost.kaldi.tables import TableLookup
from asrboost.kaldi.transcripts import Transcripts
from asrboost.lm.vocabulary import Vocabulary

_BLOCK = 1 << 16
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Corpus:
    """The word ids, frames and frame weights of a training set."""

    keys: list[str]
    words: list[list[int]]
    frames: Floats
    """float32, all utterances end to end."""
    offsets: Ints
    weights: Floats
    """float32, one for each frame."""

    def span(self, index: int) -> slice:
        """Return the rows of ``frames`` that belong to one utterance."""
        return slice(self.offsets[index], self.offsets[index + 1])

    @cached_property
    def total(self) -> Floats:
        """The weighted sum of all frames' ``moments``, as one row."""
        return self.sum_by(np.zeros(len(self.frames), int), 1)

    def sum_by(self, groups: Ints, count: int) -> Floats:
        """Return the weighted sums of each group's ``moments``."""
        sums = np.zeros((count, 1 + 2 * self.frames.shape[1]))
        for start in range(0, len(groups), _BLOCK):
            part = slice(start, start + _BLOCK)
            present, rows = np.unique(groups[part], return_inverse=True)
            members = csr_array((self.weights[part].astype(np.float64), (rows, np.arange(len(rows)))))
            sums[present] += members @ moments(self.frames[part])
        return sums


def load_corpus(
    reader: FeatureReader, transcripts: Transcripts, vocabulary: Vocabulary, weights_rspec: str | None, tally: Tally
) -> Corpus:
    """Read the utterances that have both features and a transcript, and count the others as lost."""
    table = TableLookup(weights_rspec, SCORES) if weights_rspec else None
    keys = []
    frames = []
    weights = []
    for key in sorted(transcripts.keys() | reader.data.feature_index.keys()):
        if key not in transcripts or key not in reader:
            tally.lose(key, "no transcript" if key in reader else "no features")
            continue
        keys.append(key)
        frames.append(reader.read(key).astype(np.float32))
        if frames[-1].shape[1] != frames[0].shape[1]:
            raise InputError(f"{key} and {keys[0]} have features of different dimensions. Compute all alike.")
        weights.append(frame_weights(table, key, len(frames[-1])))
    if table:
        table.finish()
    words = [vocabulary.encode(transcripts[key]) for key in keys]
    vocabulary.report()
    if not any(part.any() for part in weights):
        raise InputError(f"{reader.data.folder} has no utterance with features, a transcript and some weight.")
    offsets = offsets_of([len(part) for part in frames])
    megabytes = 200 + offsets[-1] * (8 * frames[0].shape[1] + 100) / 1e6
    log.info("training on %d frames needs about %d MB", offsets[-1], megabytes)
    # Thresholds on counts mean frames, so the weights of the frames that count are scaled to average 1.
    joined = np.concatenate(weights)
    return Corpus(keys, words, np.vstack(frames), offsets, (joined / joined[joined > 0].mean()).astype(np.float32))


def frame_weights(table: TableLookup[Floats] | None, key: str, count: int) -> Floats:
    """Return a weight for each of an utterance's ``count`` frames. Without a table, all are 1."""
    if table is None:
        return np.ones(count)
    weights = table.pop(key)
    if weights is None or len(weights) not in (1, count) or not ((weights >= 0) & np.isfinite(weights)).all():
        raise InputError(f"{table.name}: {key} needs one weight, or one for each of its {count} frames, from 0 up.")
    return np.broadcast_to(weights.astype(np.float64), count)
