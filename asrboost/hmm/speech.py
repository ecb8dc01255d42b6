"""Read a data folder's transcribed speech, with its weights, an utterance at a time."""

from collections.abc import Iterator

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.tally import Tally
from asrboost.features.pipeline import FeatureReader
from asrboost.hmm.corpus import Utterance
from asrboost.kaldi.codecs import SCORES
from asrboost.kaldi.tables import TableLookup
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.lm.vocabulary import Vocabulary


def transcribed_words(reader: FeatureReader, vocabulary: Vocabulary, tally: Tally) -> dict[str, list[int]]:
    """Return the word ids of the utterances that have both features and a transcript, and count the others as lost."""
    transcripts = read_transcripts(reader.data.file("text", "Training needs the transcripts."))
    words = {}
    for key in sorted(transcripts.keys() | reader.data.feature_index.keys()):
        if key in transcripts and key in reader:
            words[key] = vocabulary.encode(transcripts[key])
        else:
            tally.lose(key, "no transcript" if key in reader else "no features")
    vocabulary.report()
    return words


def read_speech(reader: FeatureReader, words: dict[str, list[int]], weights_rspec: str | None) -> Iterator[Utterance]:
    """Yield the utterances of ``words``."""
    table = TableLookup(weights_rspec, SCORES) if weights_rspec else None
    dimension = 0
    has_weight = False
    for key, ids in words.items():
        frames = reader.read(key)
        dimension = dimension or frames.shape[1]
        if frames.shape[1] != dimension:
            raise InputError(f"{key} and {min(words)} have features of different dimensions. Compute all alike.")
        weights = frame_weights(table, key, len(frames))
        has_weight = has_weight or bool(weights.any())
        yield Utterance(ids, frames, weights)
    if table:
        table.finish()
    if not has_weight:
        raise InputError(f"{reader.data.folder} has no utterance with features, a transcript and some weight.")


def frame_weights(table: TableLookup[Floats] | None, key: str, count: int) -> Floats:
    """Return a weight for each of an utterance's ``count`` frames. Without a table, all are 1."""
    if table is None:
        return np.ones(count)
    weights = table.pop(key)
    if weights is None or len(weights) not in (1, count) or not ((weights >= 0) & np.isfinite(weights)).all():
        raise InputError(f"{table.name}: {key} needs one weight, or one for each of its {count} frames, from 0 up.")
    return np.broadcast_to(weights.astype(np.float64), count)
