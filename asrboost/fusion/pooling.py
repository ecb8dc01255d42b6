"""Pool an outside recogniser's list with the best hypotheses of a rescored first pass."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.fusion.tuning_record import Tuning
from asrboost.nbest.extras import Extras
from asrboost.nbest.folder import NBest

_FLOOR = -8.0
"""The least log posterior that a system gives, also to a sentence that it never proposed."""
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


def pool_lists(
    outside: NBest, extras: Extras, own: tuple[NBest, Floats] | None, count: int, original: Posteriors | None = None
) -> tuple[NBest, list[dict[str, float]]]:
    """Return the outside list with up to ``count`` sentences added, and the parts of each hypothesis's score.

    ``own`` is the first pass's list with its log posteriors. An added sentence gets the worst of each outside part.
    ``original`` has the opinion of the model that the outside recogniser was adapted from.
    """
    posteriors: Posteriors = {}
    for sentence, log_posterior in zip(own[0].sentences, own[1].tolist(), strict=True) if own else ():
        words = tuple(word for word in sentence if word not in _UNKNOWN_WORDS)
        posteriors[words] = float(np.logaddexp(posteriors.get(words, -np.inf), log_posterior))
    listed = set(map(tuple, outside.sentences))
    likeliest = sorted(posteriors, key=lambda words: -posteriors[words])[:count]
    added = [list(words) for words in likeliest if words not in listed]

    outside_parts = [extras.parts_of(key) for key in outside.keys]
    worst = {name: min(parts.get(name, 0.0) for parts in outside_parts) for name in extras.part_names or ()}
    sentences = outside.sentences + added
    parts = []
    for index, sentence in enumerate(sentences):
        is_added = index >= len(outside_parts)
        own_parts = {
            "first_pass_log_posterior": max(posteriors.get(tuple(sentence), _FLOOR), _FLOOR),
            "is_added": float(is_added),
        }
        if original is not None:
            own_parts["original_log_posterior"] = max(original.get(tuple(sentence), _FLOOR), _FLOOR)
        parts.append(worst | ({} if is_added else outside_parts[index]) | own_parts)
    ranks = outside.ranks + [outside.ranks[-1] + number for number in range(1, len(added) + 1)]
    lm_costs = np.append(outside.lm_costs, [outside.lm_costs.max()] * len(added))
    ac_costs = np.append(outside.ac_costs, [outside.ac_costs.max() + _BEHIND] * len(added))
    return NBest(outside.utterance, ranks, sentences, lm_costs, ac_costs), parts


def outside_unless_beaten(pooled: Tuning, outside: Tuning, parts: list[str], priors: Collection[str]) -> Tuning:
    """Return the pool's tuning if it has fewer held-out errors, or else one that chooses as the outside one does.

    ``parts`` names the columns of the pool's table 'parts'. The tables in ``priors`` keep their weights.
    """
    if pooled.held_out_errors < outside.held_out_errors:
        return pooled
    weights = outside.weights
    scores = {name: values if name in priors else [0.0] * len(values) for name, values in pooled.weights.scores.items()}
    risk = weights.first_pass_mbr and weights.first_pass_mbr.risk
    scores["parts"][parts.index("is_added")] = -_BARRED / (risk.scale if risk else 1)
    return replace(
        outside, weights=replace(weights, scores=scores, columns=pooled.weights.columns), evidence=pooled.evidence
    )
