"""The first model and alignment of a training run: flat monophones, or triphones from an alignment."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError, located
from asrboost.base.outputs import naming
from asrboost.hmm.corpus import BLOCK, PIECE, Corpus, read_rows
from asrboost.hmm.estimate import gaussians_from
from asrboost.hmm.flat import FlatAligner
from asrboost.hmm.model import AcousticModel, new_transitions
from asrboost.hmm.tying import TreeStats, cluster_phones, grow_tree, monophone_tree
from asrboost.kaldi import fst
from asrboost.kaldi.gmm import Gmms
from asrboost.kaldi.lang import Lang
from asrboost.kaldi.transitions import HMM_STATE, PHONE, TRANSITION_STATE, TransitionModel

FLOOR_FRACTION = 0.01
"""No variance falls below this fraction of the whole data's."""


def variance_floor(corpus: Corpus) -> Floats:
    """Return the least variance allowed in each feature dimension."""
    return FLOOR_FRACTION * gaussians_from(corpus.total, np.array(1e-6))[1][0]


def flat_start(corpus: Corpus, lang: Lang, lexicon: fst.Fst, seed: int) -> AcousticModel:
    """Give every pdf the same Gaussian, and give the corpus a guess at its alignment."""
    topology = lang.topology()
    tree = monophone_tree(topology, lang.variants())
    transitions = new_transitions(topology, tree)
    silence = next((phone for line in lang.phone_sets("optional_silence") for phone in line), None)
    aligner = FlatAligner(lexicon, transitions, silence, seed)
    # Where the energy shows almost no silence, as in loud noise, silence still needs frames to start from.
    for always_pause in (False, True):
        for part in range(corpus.parts):
            utterances = corpus.utterances(corpus.part(part))
            corpus.write_alignment(
                part, (aligner.guess(words, frames, always_pause) for words, frames, _ in utterances)
            )
        phones = (transitions.table[corpus.alignment(span), PHONE] for span in corpus.spans(BLOCK))
        if sum(np.count_nonzero(block == silence) for block in phones) / corpus.num_frames > 0.02:
            break
    sums = np.zeros((transitions.tuples[:, 2].max() + 1, 1 + 2 * corpus.dimension))
    return AcousticModel(tree, transitions, _single_gaussians(sums, corpus))


def triphone_start(
    corpus: Corpus,
    lang: Lang,
    old: TransitionModel,
    alignments: Iterable[tuple[str, int, Ints]],
    max_leaves: int,
    min_gain: float,
) -> AcousticModel:
    """Grow a tree from another model's alignments, give each leaf a Gaussian, and convert the alignments.

    Each alignment comes with its utterance's key, and its index in the corpus.
    """
    topology = old.topology
    if not topology.is_hmm:
        raise InputError("the alignments come from a chain model. Give those of a GMM.")
    top = max(topology.entry_of_phone) + 1
    path = corpus.folder / "contexts"
    _write_codes(path, corpus, lang, old, alignments, top)
    codes = np.zeros(0, np.int64)
    has_weight = False
    for span in corpus.spans(BLOCK):
        block = read_rows(path, codes.dtype, span)
        codes = np.union1d(codes, block)
        has_weight = has_weight or bool(corpus.weights(span)[block > 0].any())
    if not has_weight:
        raise InputError("the alignments cover none of the utterances. Give those of this data.")

    def codes_in(span: slice) -> Ints:
        return np.searchsorted(codes, read_rows(path, codes.dtype, span))

    old_ids = codes // top**2
    lefts = codes // top % top
    rights = codes % top
    phones = old.table[old_ids, PHONE]
    states = old.table[old_ids, HMM_STATE]
    class_of = [
        topology.hmm(phone)[state].forward_class if phone else 0
        for phone, state in old.table[:, [PHONE, HMM_STATE]].tolist()
    ]
    columns = np.column_stack([lefts, phones, rights, np.array(class_of)[old_ids]])
    events, event_of = np.unique(columns, axis=0, return_inverse=True)
    event_of = event_of.ravel()
    event_sums = corpus.sum_by((event_of[codes_in(span)] for span in corpus.spans(PIECE)), len(events))
    aligned = slice(int(events[0, 1] == 0), None)  # The frames with no alignment are one event, which is the first.
    stats = TreeStats(events[aligned], event_sums[aligned], variance_floor(corpus))

    questions = cluster_phones(stats, lang.variants()) + lang.phone_sets("extra_questions")
    tree = grow_tree(stats, topology, lang.roots(), questions, max_leaves, min_gain)
    transitions = new_transitions(topology, tree)
    pdfs = tree.pdfs(events)
    sums = np.zeros((transitions.tuples[:, 2].max() + 1, stats.sums.shape[1]))
    np.add.at(sums, pdfs[aligned], stats.sums)

    # A transition keeps its place among its state's transitions.
    first_ids = dict(zip(map(tuple, transitions.tuples[:, :3].tolist()), transitions.first_ids, strict=True))
    starts = [
        first_ids.get(name, 0) for name in zip(phones.tolist(), states.tolist(), pdfs[event_of].tolist(), strict=True)
    ]
    new_ids = (starts + old_ids - old.first_ids[old.table[old_ids, TRANSITION_STATE]]) * (old_ids > 0)
    for part in range(corpus.parts):
        corpus.write_alignment(part, (new_ids[codes_in(corpus.span(index))] for index in corpus.part(part)))
    path.unlink()
    return AcousticModel(tree, transitions, _single_gaussians(sums, corpus))


def _write_codes(
    path: Path,
    corpus: Corpus,
    lang: Lang,
    model: TransitionModel,
    alignments: Iterable[tuple[str, int, Ints]],
    top: int,
) -> None:
    """Code each frame's transition-id and neighbouring phones as one integer, in base ``top``.

    A context-independent phone has the neighbours 0, and a frame with no alignment has the code 0.
    """
    independent = [phone for line in lang.phone_sets("context_indep") for phone in line]
    has_context = ~np.isin(model.table[:, PHONE], independent)
    with naming(str(path)), path.open("wb") as sink:
        sink.truncate(8 * corpus.num_frames)
        for key, index, ids in alignments:
            span = corpus.span(index)
            with located(key):
                neighbours = _neighbours(ids, model, span.stop - span.start) * has_context[ids, None]
            sink.seek(8 * span.start)
            sink.write(((ids.astype(np.int64) * top + neighbours[:, 0]) * top + neighbours[:, 1]).tobytes())


def _neighbours(alignment: Ints, model: TransitionModel, num_frames: int) -> Ints:
    """Return (frames, 2): the phones before and after each frame's own."""
    if len(alignment) != num_frames:
        raise InputError(f"the alignment has {len(alignment)} frames and the features {num_frames}. Align this data.")
    segments, rows, _ = model.split_phones(alignment, np.array([len(alignment)]))
    return np.repeat(segments[rows, 1:3], segments[rows, 6] - segments[rows, 3], axis=0)


def _single_gaussians(sums: Floats, corpus: Corpus) -> Gmms:
    """One frame's worth of the whole corpus is added to each pdf, so that one with no frames is sound."""
    means, variances = gaussians_from(sums + corpus.total / corpus.total[0, 0], variance_floor(corpus))
    return Gmms.of([1] * len(sums), np.ones(len(sums)), means, variances)
