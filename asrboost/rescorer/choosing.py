"""Show the chooser a pass's lists: with their sources' posteriors, and with its scorers of text at hand."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.textfile import read_lines
from asrboost.fusion.candidates import Candidates, ScoredHypotheses, tables_in
from asrboost.fusion.chooser import Chooser
from asrboost.fusion.combine import Ranked, Scores, choose_sentence, first_pass_totals, join_scores, weights_for
from asrboost.fusion.pooling import part_of
from asrboost.fusion.weights import Weights, first_pass_weights
from asrboost.nbest.extras import PART_NAMES
from asrboost.nbest.folder import NBest, read_nbest
from asrboost.rescorer.passes import Pass, Plan
from asrboost.scorers._interface import Model, Need
from asrboost.scorers._speech import Speech
from asrboost.scorers._tables import Utterance

CHOOSER = "chooser.model"
"""The file in a pass's folder. A pass has it only if choosing words beat choosing sentences on dev."""


class Describer:
    """Makes the candidates of a list, and their features."""

    def __init__(
        self, step: Pass, load: Callable[[str], Model], weights: Weights, first_pass: Weights, chooser: Chooser | None
    ) -> None:
        """``load`` gives the model of one of the pass's scorers.

        It describes what ``chooser`` takes. One that is yet to be trained takes only the scorers that have a weight, so
        that the others need never run.
        """
        self.weights = weights
        self._first_pass = first_pass
        self._heeded = {"parts"} | (tables_in(chooser.names) if chooser else weights.weighted)
        # These need no speech and are quick, so they can score sentences that are in no list.
        of_text = [item.name for item in step.scorers if set(item.needs) <= {Need.TEXT} and item.name in self._heeded]
        self._text_scorers = {name: partial(_score_sentences, load(name)) for name in of_text}
        parts = [folder / PART_NAMES for scorer, folder in step.scorers.items() if Need.PARTS in scorer.needs]
        self._part_names = [name for path in parts for _, name in read_lines(path)]

    @staticmethod
    def of_folder(
        plan: Plan, number: int, lists: Path, weights: str | None, tables: dict[str, str], chooser: Chooser | None
    ) -> "Describer":
        """Return the one for the pass with this number, and for its N-best folder."""
        step = plan.pass_number(number)
        tuned = weights_for(lists, weights or str(step.fusion / "weights.yaml"), tables)
        return Describer(step, partial(plan.load, number=number), tuned, first_pass_weights(lists), chooser)

    def ranked_lists(self, lists: Path, tables: dict[str, str]) -> Iterator[tuple[Ranked, Scores]]:
        """Yield each list of a folder with the fusion's choice, and its rows of the tables."""
        for nbest, scores in join_scores(read_nbest(lists), tables):
            yield choose_sentence(nbest, scores, self.weights), scores

    def describe(self, ranked: Ranked, tables: Scores, characters: bool) -> tuple[Candidates, dict[str, Floats]]:
        """Return the candidates of a list's network, and their features."""
        tables = {name: tables[name] for name in sorted(tables) if name in self._heeded}
        sources = {"costs": self.weights.posterior_scale * first_pass_totals(ranked.nbest, self._first_pass)}
        if self._part_names and "parts" in tables:
            columns = zip(self._part_names, tables.pop("parts").T, strict=False)
            sources |= {name: column for name, column in columns if name.endswith(part_of(""))}
        if "recogniser" in tables:
            sources["recogniser"] = tables["recogniser"][:, 0]
        candidates = Candidates(ScoredHypotheses(ranked, self.weights, tables, sources), characters)
        return candidates, candidates.features(self._text_scorers)


def _score_sentences(model: Model, sentences: list[list[str]]) -> Floats:
    count = len(sentences)
    nbest = NBest("candidates", list(range(1, count + 1)), sentences, np.zeros(count), np.zeros(count))
    return model.score(Utterance(nbest, Speech(Path("-")))).reshape(count, -1)
