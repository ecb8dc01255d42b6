"""What each system made of each utterance."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.fusion.combine import first_pass_totals, join_scores, rank
from asrboost.fusion.scored_lists import match_lists
from asrboost.fusion.weights import Weights
from asrboost.kaldi.transcripts import Transcripts
from asrboost.kaldi.trn_ids import match_ids
from asrboost.metrics.summary import FIRST_PASS, RESCORED
from asrboost.metrics.wer import Metric, Texts, count_all
from asrboost.nbest.folder import read_nbest

DEPTHS = (1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000, 1_000_000)


@dataclass(frozen=True)
class Outcomes:
    """The errors of each system on each utterance, and the texts before and after rescoring.

    The arrays follow the keys of ``references``.
    """

    references: Texts
    before: Texts
    after: Texts
    tokens: Ints
    errors: dict[str, Ints]
    oracle: dict[int, int]
    """The least errors among so many hypotheses."""


def gather_outcomes(
    folder: Path,
    tables: dict[str, str],
    systems: Mapping[str, Weights],
    references: Transcripts,
    metric: Metric,
    baseline: str = FIRST_PASS,
    given: Mapping[str, Transcripts] | None = None,
) -> Outcomes:
    """Rank the lists of ``folder`` with each system's weights, and count the errors.

    An utterance with no list counts as an empty hypothesis. The texts of ``baseline`` are kept as ``before``. The
    systems in ``given`` have their texts already, which need not be in the lists.
    """
    references = match_lists(references, folder)
    filtered_references = metric.filtered(dict(sorted(references.items())), "ref")
    tokens = np.array([len(metric.tokens(words)) for words in filtered_references.values()])
    row_of = {key: row for row, key in enumerate(filtered_references)}
    errors = {name: tokens.copy() for name in systems}
    oracle_errors = np.repeat(tokens[:, None], len(DEPTHS), 1)
    longest = 1
    texts: dict[str, Transcripts] = {name: {key: [] for key in filtered_references} for name in (baseline, RESCORED)}
    lists = join_scores(read_nbest(folder), tables)
    counted = metric.stream_errors(
        references, lists, lambda item: (item[0].utterance, item[0].sentences), ("the references", folder)
    )
    for (nbest, scores), counts in counted:
        if counts is None:
            continue
        row = row_of[nbest.utterance]
        for name, weights in systems.items():
            weighted = {table: scores[table] for table in weights.scores if table in scores}
            winner = rank(nbest, weighted, weights)
            errors[name][row] = counts[winner]
            if name in texts:
                texts[name][nbest.utterance] = nbest.sentences[winner]
        order = np.argsort(-first_pass_totals(nbest, systems[FIRST_PASS]), kind="stable")
        fewest_so_far = np.minimum.accumulate(np.take(counts, order))
        oracle_errors[row] = fewest_so_far[np.minimum(DEPTHS, len(counts)) - 1]
        longest = max(longest, len(counts))
    for name, text in (given or {}).items():
        matched = match_ids(text, references)
        if name in texts:
            texts[name] = {key: matched.get(key, []) for key in filtered_references}
        errors[name] = np.array([item.errors for item in count_all(references, text, metric, ("the references", name))])
    oracle = {min(depth, longest): int(total) for depth, total in zip(DEPTHS, oracle_errors.sum(axis=0), strict=True)}
    before = metric.filtered(texts[baseline], "hyp")
    after = metric.filtered(texts[RESCORED], "hyp")
    return Outcomes(filtered_references, before, after, tokens, errors, oracle)
