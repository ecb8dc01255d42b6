"""Pool the lists of several sources: an outside recogniser, a rescored first pass, and the KL-HMM's own searches."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.fusion.tuning_record import Tuning
from asrboost.nbest.extras import Extras
from asrboost.nbest.folder import NBest

LEAST_LOG_POSTERIOR = -8.0
"""The least log posterior that a system gives, also to a sentence that it never proposed."""
IS_ADDED = "is_added"
"""The part of a score that is 1 for a hypothesis that the outside list lacks."""
_BEHIND = 1.0
"""An added hypothesis is so far behind the last of the outside list."""
_BARRED = 1000.0
"""The nats by which an added hypothesis is set back, where pooling does not pay."""
_UNKNOWN_WORDS = ("<unk>", "<UNK>")
Posteriors = dict[tuple[str, ...], float]
"""The log posterior of each sentence of a list."""


def list_posteriors(nbest: NBest) -> Posteriors:
    """Take the costs of an imported list for minus its log probabilities."""
    scores = -(nbest.lm_costs + nbest.ac_costs)
    return dict(zip(map(tuple, nbest.sentences), (scores - np.logaddexp.reduce(scores)).tolist(), strict=True))


def source_posteriors(nbest: NBest, log_posteriors: Floats) -> Posteriors:
    """Return the posteriors of one of our own lists, whose sentences lose their unknown words."""
    posteriors: Posteriors = {}
    for sentence, log_posterior in zip(nbest.sentences, log_posteriors.tolist(), strict=True):
        words = tuple(word for word in sentence if word not in _UNKNOWN_WORDS)
        posteriors[words] = float(np.logaddexp(posteriors.get(words, -np.inf), log_posterior))
    return posteriors


def part_of(source: str) -> str:
    """Name the part of a pooled score that holds a source's log posterior."""
    return f"{source}_log_posterior"


def pool_lists(
    outside: NBest, extras: Extras, sources: Mapping[str, Posteriors], count: int, original: Posteriors | None = None
) -> tuple[NBest, list[dict[str, float]]]:
    """Return the outside list with up to ``count`` sentences of each source added, and the parts of their scores.

    An added sentence gets the worst of each outside part. ``original`` has the opinion of the model that the outside
    recogniser was adapted from.
    """
    listed = set(map(tuple, outside.sentences))
    added = [list(words) for words in _likeliest(sources, count) if words not in listed]
    opinions = {**sources} | ({} if original is None else {"original": original})
    outside_parts = [extras.parts_of(key) for key in outside.keys]
    worst = {name: min(parts.get(name, 0.0) for parts in outside_parts) for name in extras.part_names or ()}
    sentences = outside.sentences + added
    parts = []
    for index, sentence in enumerate(sentences):
        is_added = index >= len(outside_parts)
        own_parts = _opinions_of(tuple(sentence), opinions) | {IS_ADDED: float(is_added)}
        parts.append(worst | ({} if is_added else outside_parts[index]) | own_parts)
    ranks = outside.ranks + [outside.ranks[-1] + number for number in range(1, len(added) + 1)]
    lm_costs = np.append(outside.lm_costs, [outside.lm_costs.max()] * len(added))
    ac_costs = np.append(outside.ac_costs, [outside.ac_costs.max() + _BEHIND] * len(added))
    return NBest(outside.utterance, ranks, sentences, lm_costs, ac_costs), parts


def pool_own_lists(
    utterance: str, sources: Mapping[str, Posteriors], count: int
) -> tuple[NBest, list[dict[str, float]]]:
    """Pool up to ``count`` sentences of each source. A sentence costs minus the log of its mean posterior."""
    sentences = _likeliest(sources, max(count, 1))
    parts = [_opinions_of(words, sources) for words in sentences]
    costs = np.array([np.log(len(row)) - np.logaddexp.reduce(list(row.values())) for row in parts])
    order = np.argsort(costs, kind="stable").tolist()
    ranks = list(range(1, len(order) + 1))
    nbest = NBest(utterance, ranks, [list(sentences[index]) for index in order], np.zeros(len(order)), costs[order])
    return nbest, [parts[index] for index in order]


def _likeliest(sources: Mapping[str, Posteriors], count: int) -> list[tuple[str, ...]]:
    best = (sorted(posteriors, key=posteriors.__getitem__, reverse=True)[:count] for posteriors in sources.values())
    return list(dict.fromkeys(chain.from_iterable(best)))


def _opinions_of(words: tuple[str, ...], sources: Mapping[str, Posteriors]) -> dict[str, float]:
    return {
        part_of(name): max(posteriors.get(words, LEAST_LOG_POSTERIOR), LEAST_LOG_POSTERIOR)
        for name, posteriors in sources.items()
    }


def outside_unless_beaten(pooled: Tuning, outside: Tuning, parts: list[str], priors: Collection[str]) -> Tuning:
    """Return the pool's tuning if it has fewer held-out errors, or else one that chooses as the outside one does.

    ``parts`` names the columns of the pool's table 'parts'. The tables in ``priors`` keep their weights.
    """
    if pooled.held_out_errors < outside.held_out_errors:
        return pooled
    weights = outside.weights
    scores = {name: values if name in priors else [0.0] * len(values) for name, values in pooled.weights.scores.items()}
    risk = weights.first_pass_mbr and weights.first_pass_mbr.risk
    scores["parts"][parts.index(IS_ADDED)] = -_BARRED / (risk.scale if risk else 1)
    return replace(
        outside, weights=replace(weights, scores=scores, columns=pooled.weights.columns), evidence=pooled.evidence
    )
