"""From a data folder to a trained GMM and its alignments."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.arrays import Ints
from asrboost.base.batches import evenly_spaced
from asrboost.base.tally import Tally
from asrboost.first_pass.model_folder import read_alignments
from asrboost.hmm.corpus import Corpus
from asrboost.hmm.model import AcousticModel
from asrboost.hmm.start import flat_start, triphone_start
from asrboost.hmm.train import Schedule, train
from asrboost.hmm.workers import Workers
from asrboost.kaldi.fst import Fst
from asrboost.kaldi.lang import Lang

_MONOPHONE_GAUSSIANS = 1000
_SAMPLE_FRAMES = 1100
"""Monophones are trained on a sample with about so many frames for each Gaussian, and at least three hours."""
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class GmmOptions:
    """What is None depends on the kind of model and on the amount of speech."""

    gaussians: int | None
    growth: int
    leaves: int | None
    min_gain: float
    iterations: int | None
    seed: int


def train_monophones(corpus: Corpus, lang: Lang, lexicon: Fst, options: GmmOptions, workers: Workers) -> AcousticModel:
    """Train from a flat start."""
    gaussians = options.growth * (options.gaussians or _MONOPHONE_GAUSSIANS)
    count = len(corpus) * _SAMPLE_FRAMES * max(gaussians, _MONOPHONE_GAUSSIANS) // corpus.num_frames
    if 0 < count < len(corpus):
        log.info("training on %d of the %d utterances", count, len(corpus))
        weighted = [index for index in range(len(corpus)) if corpus.weights(corpus.span(index)).any()]
        chosen = evenly_spaced(weighted, count)
        corpus = Corpus.write(corpus.folder / "sample", corpus.utterances(chosen), corpus.parts)
    model = flat_start(corpus, lang, lexicon, options.seed)
    return train(model, corpus, Schedule(options.iterations or 40, gaussians, flat=True), options.seed, workers)


def train_triphones(
    corpus: Corpus, keys: list[str], lang: Lang, source: Path, options: GmmOptions, workers: Workers
) -> AcousticModel:
    """Train from the alignments in the folder ``source``."""
    transitions, table = read_alignments(source, lang)
    indices = {key: index for index, key in enumerate(keys)}
    alignments = ((key, indices[key], ids) for key, ids in table if key in indices)
    size = options.gaussians or min(max(corpus.num_frames // 80, 1000), 40_000)
    model = triphone_start(corpus, lang, transitions, alignments, options.leaves or size // 8, options.min_gain)
    schedule = Schedule(options.iterations or 16, options.growth * size, flat=False)
    return train(model, corpus, schedule, options.seed, workers)


def final_alignments(corpus: Corpus, keys: list[str], tally: Tally) -> Iterator[tuple[str, Ints]]:
    """Yield the utterances that are aligned, and count the others as lost."""
    for index, key in enumerate(keys):
        ids = corpus.alignment(corpus.span(index))
        if ids[0]:
            tally.done += 1
            yield key, ids
        else:
            tally.lose(key, "no alignment. Is the text too long for the audio?")
    tally.check()
