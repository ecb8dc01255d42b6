"""The first model and alignment of a training run: flat monophones, or triphones from an alignment."""

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError, located
from asrboost.hmm.corpus import Corpus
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


def flat_start(corpus: Corpus, lang: Lang, lexicon: fst.Fst, seed: int) -> tuple[AcousticModel, Ints]:
    """Give every pdf the same Gaussian, and guess an alignment.

    In the alignment, which covers the whole corpus, an utterance that failed has zeros.
    """
    topology = lang.topology()
    tree = monophone_tree(topology, lang.variants())
    transitions = new_transitions(topology, tree)
    silence = next((phone for line in lang.phone_sets("optional_silence") for phone in line), None)
    aligner = FlatAligner(lexicon, transitions, silence, seed)
    # Where the energy shows almost no silence, as in loud noise, silence still needs frames to start from.
    for always_pause in (False, True):
        parts = (corpus.frames[corpus.span(index)] for index in range(len(corpus.keys)))
        ids = np.concatenate([aligner.guess(*pair, always_pause) for pair in zip(corpus.words, parts, strict=True)])
        if np.mean(transitions.table[ids, PHONE] == silence) > 0.02:
            break
    sums = np.zeros((transitions.tuples[:, 2].max() + 1, 1 + 2 * corpus.frames.shape[1]))
    return AcousticModel(tree, transitions, _single_gaussians(sums, corpus)), ids


def triphone_start(
    corpus: Corpus, lang: Lang, old: TransitionModel, alignments: dict[str, Ints], max_leaves: int, min_gain: float
) -> tuple[AcousticModel, Ints]:
    """Grow a tree from another model's alignments, give each leaf a Gaussian, and convert the alignments."""
    topology = old.topology
    if not topology.is_hmm:
        raise InputError("the alignments come from a chain model. Give those of a GMM.")
    ids, contexts = _frame_contexts(corpus, lang, old, alignments)
    top = max(topology.entry_of_phone) + 1
    # One integer codes a frame's transition-id and its two neighbouring phones, so that np.unique can group them.
    frame_codes = (ids.astype(np.int64) * top + contexts[:, 0]) * top + contexts[:, 1]
    codes, code_of = np.unique(frame_codes, return_inverse=True)
    old_ids = codes // top**2
    lefts = codes // top % top
    rights = codes % top
    phones = old.table[old_ids, PHONE]
    states = old.table[old_ids, HMM_STATE]
    classes = [
        topology.hmm(phone)[state].forward_class if phone else 0 for phone, state in zip(phones, states, strict=True)
    ]
    events, event_of = np.unique(np.column_stack([lefts, phones, rights, classes]), axis=0, return_inverse=True)
    event_of = event_of.ravel()
    aligned = events[:, 1] > 0
    stats = TreeStats(events[aligned], corpus.sum_by(event_of[code_of], len(events))[aligned], variance_floor(corpus))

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
    return AcousticModel(tree, transitions, _single_gaussians(sums, corpus)), new_ids[code_of].astype(np.int32)


def _frame_contexts(
    corpus: Corpus, lang: Lang, model: TransitionModel, alignments: dict[str, Ints]
) -> tuple[Ints, Ints]:
    """Return each frame's transition-id, and its left and right phones, which are 0 if context-independent."""
    ids = np.zeros(len(corpus.frames), np.int32)
    contexts = np.zeros((len(corpus.frames), 2), np.int32)
    for index, key in enumerate(corpus.keys):
        if key in alignments:
            span = corpus.span(index)
            with located(key):
                _fill_utterance(alignments[key], model, ids[span], contexts[span])
    if not (ids * corpus.weights).any():
        raise InputError("the alignments cover none of the utterances. Give those of this data.")
    independent = [phone for line in lang.phone_sets("context_indep") for phone in line]
    contexts[np.isin(model.table[ids, PHONE], independent)] = 0
    return ids, contexts


def _fill_utterance(alignment: Ints, model: TransitionModel, ids: Ints, contexts: Ints) -> None:
    if len(alignment) != len(ids):
        raise InputError(f"the alignment has {len(alignment)} frames and the features {len(ids)}. Align this data.")
    segments, rows, _ = model.split_phones(alignment, np.array([len(alignment)]))
    ids[:] = alignment
    contexts[:] = np.repeat(segments[rows, 1:3], segments[rows, 6] - segments[rows, 3], axis=0)


def _single_gaussians(sums: Floats, corpus: Corpus) -> Gmms:
    """One frame's worth of the whole corpus is added to each pdf, so that one with no frames is sound."""
    means, variances = gaussians_from(sums + corpus.total / corpus.total[0, 0], variance_floor(corpus))
    return Gmms.of([1] * len(sums), np.ones(len(sums)), means, variances)
