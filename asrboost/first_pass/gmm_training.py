"""From a data folder to a trained GMM and its alignments."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.base.batches import evenly_spaced
from asrboost.base.errors import InputError, located
from asrboost.base.tally import Tally
from asrboost.features.pipeline import FeatureReader, Pipeline
from asrboost.first_pass.model_folder import read_alignments
from asrboost.hmm.adaptation import Adaptation, Fmllr
from asrboost.hmm.corpus import Corpus
from asrboost.hmm.model import AcousticModel
from asrboost.hmm.start import flat_start, triphone_start
from asrboost.hmm.train import Schedule, train
from asrboost.hmm.transforms import LdaStats
from asrboost.hmm.workers import Workers
from asrboost.kaldi.experiment import alignment_table
from asrboost.kaldi.fst import Fst
from asrboost.kaldi.gmm import read_gmm_model
from asrboost.kaldi.lang import Lang
from asrboost.kaldi.tables import TableLookup
from asrboost.kaldi.transitions import PDF, PHONE
from asrboost.kaldi.tree import read_tree
from asrboost.lattice.alignments import ALIGNMENT

_MONOPHONE_GAUSSIANS = 1000
_SAMPLE_FRAMES = 1100
"""Monophones are trained on a sample with about so many frames for each Gaussian, and at least three hours."""
_SPLICE = 4
_LDA_UTTERANCES = 10_000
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
    corpus: Corpus,
    keys: list[str],
    lang: Lang,
    source: Path,
    options: GmmOptions,
    workers: Workers,
    adaptation: Adaptation | None = None,
) -> AcousticModel:
    """Train from the alignments in the folder ``source``."""
    transitions, table = read_alignments(source, lang)
    indices = {key: index for index, key in enumerate(keys)}
    alignments = ((key, indices[key], ids) for key, ids in table if key in indices)
    size = options.gaussians or min(max(corpus.num_frames // 80, 1000), 40_000)
    model = triphone_start(corpus, lang, transitions, alignments, options.leaves or size // 8, options.min_gain)
    schedule = Schedule(options.iterations or 16, options.growth * size, flat=False)
    return train(model, corpus, schedule, options.seed, workers, adaptation)


def estimate_lda(reader: FeatureReader, source: Path, lang: Lang, dimension: int) -> Pipeline:
    """Return a pipeline that splices frames, and projects them to tell the pdfs of ``source``'s speech apart."""
    transitions, table = read_alignments(source, lang)
    context = 2 * _SPLICE + 1
    pipeline = replace(
        reader.pipeline, left_context=_SPLICE, right_context=_SPLICE, lda=np.eye(context * reader.data.dimension)
    )
    spliced = FeatureReader(pipeline, reader.data)
    stats = LdaStats(transitions.table[:, PDF].max() + 1, context * reader.data.dimension)
    wanted = set(evenly_spaced(sorted(reader.data.feature_index), _LDA_UTTERANCES))
    has_speech = False
    for key, ids in table:
        frames = spliced.read(key) if key in wanted else None
        if frames is not None and len(frames) == len(ids):
            with located(f"{source}: {key}"):
                transitions.split_phones(ids, np.array([len(ids)]))  # It checks them.
            is_speech = ~np.isin(transitions.table[ids, PHONE], list(lang.silences))
            stats.add(frames[is_speech], transitions.table[ids[is_speech], PDF])
            has_speech = has_speech or bool(is_speech.any())
    if not has_speech:
        raise InputError(f"the alignments in {source} cover none of the utterances. Give those of this data.")
    return replace(pipeline, lda=stats.estimate(dimension))


def adapt_to_source(fmllr: Fmllr, corpus: Corpus, keys: list[str], source: Path) -> None:
    """Give each speaker a first transform by the model of ``source``, so that the tree grows on adapted frames."""
    model = AcousticModel(read_tree(source / "tree"), *read_gmm_model(source / "final.mdl"))
    lookup = TableLookup(alignment_table(source), ALIGNMENT)

    def alignment_of(index: int) -> Ints:
        span = corpus.span(index)
        ids = lookup.pop(keys[index])
        if ids is None or len(ids) != span.stop - span.start:
            return np.zeros(span.stop - span.start, np.int32)
        with located(f"{source}: {keys[index]}"):
            model.transitions.split_phones(ids, np.array([len(ids)]))  # It checks them.
        return ids

    for part in range(corpus.parts):
        corpus.write_alignment(part, map(alignment_of, corpus.part(part)))
    fmllr.update(model)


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
