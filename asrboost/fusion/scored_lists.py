"""N-best lists with the errors of their hypotheses, for the stages that learn from them."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.batches import even_sample
from asrboost.base.tally import Tally
from asrboost.fusion.combine import Scores, first_pass_totals, join_scores
from asrboost.fusion.weights import first_pass_weights
from asrboost.kaldi.transcripts import Transcripts, read_transcripts
from asrboost.kaldi.trn_ids import has_trn_ids, match_ids
from asrboost.metrics.wer import Metric
from asrboost.nbest.folder import NBest, list_sizes, read_nbest


@dataclass(frozen=True)
class ScoredList:
    """An N-best list with each hypothesis's scores and errors."""

    nbest: NBest
    base: Floats
    """The first pass's score. Higher is better."""
    scores: Scores
    errors: Ints

    def top(self, count: int) -> "ScoredList":
        """Keep the first ``count`` hypotheses."""
        if count >= len(self.errors):
            return self
        scores = {name: columns[:count] for name, columns in self.scores.items()}
        return ScoredList(self.nbest.top(count), self.base[:count], scores, self.errors[:count])


def match_lists(references: Transcripts, folder: Path) -> Transcripts:
    """Return the references under the ids of an N-best folder, which those of a trn file may differ from."""
    if not has_trn_ids(references):
        return references
    return match_ids(references, {nbest.utterance for nbest in read_nbest(folder)})


def sample_lists(folder: Path, max_utterances: int, max_hypotheses: int | None = None) -> set[str]:
    """Return an even sample of a folder's utterances, within both limits."""
    sizes = list_sizes(folder)
    if max_hypotheses and sizes:
        max_utterances = min(max_utterances, max(len(sizes) * max_hypotheses // sizes.total(), 1))
    return even_sample(sizes, max_utterances)


def read_scored_lists(
    folder: Path,
    text: str | Path,
    tables: dict[str, str],
    metric: Metric,
    tally: Tally,
    wanted: Container[str] | None = None,
) -> Iterator[ScoredList]:
    """Yield the lists that have a reference in ``text``. Their scores are in the order of the tables' names.

    With ``wanted``, the other utterances are skipped.
    """
    weights = first_pass_weights(folder)
    lists = join_scores(read_nbest(folder, settled=True), dict(sorted(tables.items())))
    if wanted is not None:
        lists = (item for item in lists if item[0].utterance in wanted)
    references = match_lists(read_transcripts(text), folder)
    counted = metric.stream_errors(
        references, lists, lambda item: (item[0].utterance, item[0].sentences), (text, folder)
    )
    unmatched = []
    for (nbest, scores), errors in counted:
        if errors is None:
            unmatched.append(nbest.utterance)
            continue
        tally.done += 1
        yield ScoredList(nbest, first_pass_totals(nbest, weights), scores, np.array(errors))
    for key in sorted(unmatched):  # Only now, so that a wrong file gets one message.
        tally.lose(key, "no reference")
    tally.check()
