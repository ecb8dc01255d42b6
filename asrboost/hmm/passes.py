"""One job's share of the two passes over a training set: aligning it, and summing its statistics."""

from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.outputs import open_output
from asrboost.base.threads import ThreadPool, share
from asrboost.hmm.corpus import BLOCK, Corpus
from asrboost.hmm.estimate import Stats, accumulate, round_to
from asrboost.hmm.graphs import TranscriptGraphs
from asrboost.hmm.likelihoods import Likelihoods
from asrboost.hmm.model import AcousticModel
from asrboost.hmm.search import Aligner, AlignOptions
from asrboost.kaldi.fst import Fst
from asrboost.kaldi.transitions import PDF

_BATCH = 128
_EXACT_BITS = 50


def align_part(corpus: Corpus, model: AcousticModel, lexicon: Callable[[], Fst], part: int, pool: ThreadPool) -> None:
    """Align a job's utterances again. Their graphs are compiled once, and kept beside the corpus."""
    utterances = corpus.part(part)
    path = corpus.folder / f"graphs.{part}"
    if not path.exists():
        compiler = TranscriptGraphs(lexicon(), model.transitions, model.tree)
        _write_graphs(path, (compiler.compile(corpus.words(index)) for index in utterances))
    graphs = _read_graphs(path)
    aligner = Aligner(model.transitions, AlignOptions())
    likelihoods = Likelihoods(model.gmms)

    def align_batch(first: int) -> Ints:
        batch = list(islice(graphs, _BATCH))
        frames = corpus.frames(corpus.span(first, first + len(batch)))
        offsets = corpus.offsets[first : first + len(batch) + 1] - corpus.offsets[first]
        ids = np.zeros(len(frames), np.int32)

        def align(index: int) -> None:
            rows = slice(*offsets[index : index + 2])
            found, _ = aligner.align(batch[index], lambda pdfs: likelihoods.score(frames[rows], pdfs))
            ids[rows] = 0 if found is None else found

        pool.map(align, range(len(batch)))
        return ids

    corpus.write_alignment(part, map(align_batch, utterances[::_BATCH]))


def sum_part(corpus: Corpus, model: AcousticModel, part: int, pool: ThreadPool) -> Stats:
    """Return a job's statistics. The sum of all jobs' is the same, to the last bit, for any number of jobs.

    For that, the frames of one pdf in one block are never split between jobs, and each block's sums are rounded so
    that adding them is exact.
    """
    blocks = corpus.spans(BLOCK)
    num_pdfs = model.gmms.num_pdfs
    first, end = share(len(blocks) * num_pdfs, part, corpus.parts)
    stats = Stats.zeros(model)
    pdf_of = model.transitions.table[:, PDF]
    quanta = _quanta(corpus.total[0]) if len(blocks) > 1 else None
    for number, block in enumerate(blocks):
        pdfs = range(max(first - number * num_pdfs, 0), min(end - number * num_pdfs, num_pdfs))
        if not pdfs:
            continue
        ids = corpus.alignment(block)
        weights = corpus.weights(block) * (ids > 0)
        frames = corpus.frames(block)
        stats.log_likelihood += accumulate(model.gmms, frames, pdf_of[ids], weights, pdfs, pool, stats.sums, quanta)
        del frames
        if 0 in pdfs:  # One job counts the block.
            counts = np.bincount(ids, weights, len(pdf_of)).astype(float)
            stats.counts += round_to(counts, None if quanta is None else quanta[:1])
    return stats


def _quanta(total: Floats) -> Floats:
    """Return for each moment a power of two, of which any partial sum is a multiple that a double holds exactly."""
    squares = total[1 + len(total) // 2 :]
    bounds = np.concatenate([total[:1], np.sqrt(total[0] * squares), squares])
    return np.ldexp(1.0, np.frexp(bounds)[1] - _EXACT_BITS)


def _write_graphs(path: Path, graphs: Iterator[Fst]) -> None:
    with open_output(path) as sink:
        for graph in graphs:
            sizes = np.array([graph.start, len(graph.finals), len(graph.arcs)], np.int64)
            sink.write(b"".join(part.tobytes() for part in (sizes, graph.finals, graph.first, graph.arcs)))


def _read_graphs(path: Path) -> Iterator[Fst]:
    with path.open("rb") as stream:
        while header := stream.read(24):
            start, states, arcs = np.frombuffer(header, np.int64).tolist()
            finals = np.frombuffer(stream.read(4 * states), np.float32)
            first = np.frombuffer(stream.read(8 * states + 8), np.int64)
            yield Fst(start, finals, first, np.frombuffer(stream.read(16 * arcs), np.int32).reshape(-1, 4))
