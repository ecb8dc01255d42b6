"""Rescore one utterance in the caller's process."""

import math
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from asrboost.base.errors import InputError
from asrboost.first_pass.aligning import aligned_part
from asrboost.fusion.chooser import load_chooser
from asrboost.fusion.combine import Ranked, Scores, choose
from asrboost.fusion.pooling import Posteriors, list_posteriors, pool_lists, pool_own_lists, source_posteriors
from asrboost.fusion.weights import read_weights
from asrboost.hmm.align import SentenceAligner
from asrboost.hmm.scorer import StateScorer
from asrboost.hmm.search import AlignOptions
from asrboost.kaldi.datadir import DataDir
from asrboost.nbest.extras import Extras
from asrboost.nbest.folder import NBest
from asrboost.nbest.formats import hypotheses as imported
from asrboost.nbest.importing import merge_equals
from asrboost.nbest.segments import Segmentation
from asrboost.rescorer.choosing import CHOOSER, Describer
from asrboost.rescorer.folder import read_trained
from asrboost.rescorer.listening import KEY, Listener
from asrboost.rescorer.passes import Pass, Plan, Source
from asrboost.rescorer.search_model import SearchModel
from asrboost.scorers._interface import Need
from asrboost.scorers._speech import Speech
from asrboost.scorers._tables import Utterance
from asrboost.scorers.recogniser import RecogniserModel
from asrboost.text.style import Style
from asrboost.text.style_file import read_style

Scored = tuple[str, float] | tuple[str, float, Mapping[str, float]]
"""A text, its score, of which higher is better, and any named parts of that score."""


@dataclass(frozen=True)
class Hypothesis:
    text: str
    """The words, in the style of the references that the rescorer was tuned on."""
    posterior: float
    original: str
    """The text as its recogniser wrote it."""


class Rescorer:
    """A trained rescorer. It chooses as rescore.sh does from an N-best folder whose utterances are each a speaker."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._weights = [read_weights(item.fusion / "weights.yaml") for item in plan.passes]
        for name, values in self._weights[0].scores.items():
            if any(values) and name not in plan.first.names:
                raise InputError(f"{plan.folder} weights the table {name}, which is your own. Use rescore.sh --scores.")
        places = dict.fromkeys(place for item in plan.passes for place in item.scorers.items())
        self._models = {(scorer, folder): scorer.load(folder, plan.config) for scorer, folder in places}
        self._searches = {source.value: SearchModel(plan, source) for source in plan.passes[-1].searches}
        chooser = plan.passes[-1].fusion / CHOOSER
        self._choosing = (load_chooser(chooser), self._describer()) if chooser.exists() else None
        self._listener = Listener(plan)
        self._recognisers: dict[str, RecogniserModel] = {}

    @classmethod
    def load(cls, folder: str | Path) -> "Rescorer":
        """Load the model folder of train_rescorer.sh or of rerank.sh."""
        return cls(read_trained(Path(folder).absolute()))

    def rescore(
        self, hypotheses: Iterable[Scored], audio: str | Path | None = None, outside: Iterable[Scored] | None = None
    ) -> list[Hypothesis]:
        """Return the distinct hypotheses with the choice first, and the others by their posteriors.

        ``audio`` is the utterance's file, which acoustic scorers need. ``outside`` is the list of the outside
        recogniser, for a rescorer that was trained with --lists. If words of several hypotheses were chosen, the choice
        is a new sentence, whose posterior is 0.
        """
        plan = self._plan
        if outside is not None and not plan.pools:
            raise InputError(f"{plan.folder} was trained with no outside recogniser. Drop 'outside'.")
        if not audio and any(item.acoustic or item.needs(Need.AUDIO) for item in plan.passes):
            raise InputError(f"the scorers of {plan.folder} listen to the speech. Name its file with 'audio'.")
        options = plan.config.get("merge-nbest", {})
        style = Style(**{field.name: options[field.name] for field in fields(Style) if field.name in options})
        nbest, extras = _as_list(hypotheses, style)
        with tempfile.TemporaryDirectory() as scratch:
            speech = (
                self._listener.hear(Path(audio), nbest.sentences[0], Path(scratch)) if audio else Speech(Path(scratch))
            )
            ranked = self._run_pass(0, nbest, list(map(extras.parts_of, nbest.keys)), speech)
            if plan.pools:
                nbest, extras = _as_list(self._outside("recogniser", outside, speech), read_style(plan.outside))
                ranked = self._run_pass(1, *self._pool(nbest, extras, self._sources(ranked, speech), speech), speech)
            elif plan.passes[1:]:
                extras = Extras()
                sources = self._sources(ranked, speech)
                ranked = self._run_pass(1, *pool_own_lists(KEY, sources, plan.config["pool-nbest"]["added"]), speech)
        posteriors = np.exp(ranked.log_posteriors(self._weights[-1]))
        order = sorted(range(len(posteriors)), key=lambda index: (index != ranked.winner, -posteriors[index]))
        texts = list(map(" ".join, ranked.nbest.sentences))
        originals = list(map(extras.originals.get, ranked.nbest.keys))
        listed = [Hypothesis(texts[at], float(posteriors[at]), originals[at] or texts[at]) for at in order]
        if ranked.is_listed:
            return listed
        chosen = " ".join(ranked.words)
        return [Hypothesis(chosen, 0.0, chosen), *sorted(listed, key=lambda item: -item.posterior)]

    def _run_pass(self, index: int, nbest: NBest, parts: list[dict[str, float]], speech: Speech) -> Ranked:
        item = self._plan.passes[index]
        utterance = Utterance(nbest, speech, self._align(item, nbest, speech) if item.acoustic else None, parts)
        scores: Scores = {}
        for scorer, folder in item.scorers.items():
            rows = self._models[scorer, folder].score(utterance).astype(np.float32)  # As a table holds them.
            scores[scorer.name] = rows.reshape(len(rows), -1).astype(np.float64)
        ranked = choose(nbest, scores, self._weights[index])
        if not (self._choosing and item is self._plan.passes[-1]):
            return ranked
        chooser, describer = self._choosing
        choice = chooser.choose(nbest, *describer.describe(ranked, scores, chooser.characters), only_listed=False)
        return replace(ranked, winner=nbest.ranks.index(choice.rank), word_choice=choice)

    def _describer(self) -> Describer:
        last = self._plan.passes[-1]
        models = {scorer.name: self._models[scorer, folder] for scorer, folder in last.scorers.items()}
        return Describer(last, models.__getitem__, self._weights[-1], read_weights(last.fusion / "first_pass.yaml"))

    def _sources(self, own: Ranked, speech: Speech) -> dict[str, Posteriors]:
        """Return the posteriors of the pool's own sources, by name."""
        sources = {name: model.search(speech, KEY) for name, model in self._searches.items()}
        if Source.PREVIOUS not in self._plan.passes[-1].sources:
            return sources if any(sources.values()) else {name: {(): 0.0} for name in sources}
        return {"first_pass": source_posteriors(own.nbest, own.log_posteriors(self._weights[0]))} | sources

    def _align(self, item: Pass, nbest: NBest, speech: Speech) -> Segmentation:
        if not item.aligner:
            raise InputError(f"{self._plan.folder} keeps no GMM to find the phones of a text. Train it again.")
        options = self._plan.config["align"]
        beams = AlignOptions(options["acoustic-scale"], options["beam"], options["retry-beam"])
        scorer = StateScorer(item.aligner, DataDir(speech.data), speech.transforms)
        aligner = SentenceAligner(item.aligner, item.aligner, scorer, beams, set().union(*nbest.sentences))
        alignments = aligner.fill_in(KEY, aligner.align(KEY, nbest.sentences))
        if any(ids is None for ids in alignments):
            raise InputError("the audio is too short to align. Give a whole utterance.")
        return aligned_part(nbest, alignments, aligner.transitions, scorer.subsampling)[1]

    def _pool(
        self, outside: NBest, extras: Extras, sources: dict[str, Posteriors], speech: Speech
    ) -> tuple[NBest, list[dict[str, float]]]:
        plan = self._plan
        original = None
        if (plan.outside / "original.yaml").exists():
            lists = self._outside("original", None, speech)
            original = list_posteriors(_as_list(lists, read_style(plan.outside / "original"))[0])
        return pool_lists(outside, extras, sources, plan.config["pool-nbest"]["added"], original)

    def _outside(self, name: str, given: Iterable[Scored] | None, speech: Speech) -> Iterable[Scored]:
        """Return the caller's list, or else that of the pinned model of this name."""
        pin = self._plan.outside / f"{name}.yaml"
        if given is not None:
            return given
        if not pin.exists():
            raise InputError(f"{self._plan.folder} was trained with --lists. Give that recogniser's list as 'outside'.")
        options = self._plan.config["recognise-speech"]
        if name not in self._recognisers:
            self._recognisers[name] = RecogniserModel(str(pin), options["device"], options["language"])
        heard = self._recognisers[name].hear(speech.data, KEY)

        from asrboost.neural.recogniser import recognise

        return recognise(*heard, options["beam-size"], options["max-hypotheses"])


def _as_list(hypotheses: Iterable[Scored], style: Style) -> tuple[NBest, Extras]:
    """Normalise the hypotheses as import-nbest does."""
    merged = merge_equals(list(map(_checked, hypotheses)), style)
    if not merged:
        raise InputError("there are no hypotheses. Give at least one, whose text may be empty.")
    nbest = imported.ranked_list(KEY, [words for words, _, _ in merged], [score for _, score, _ in merged])
    extras = Extras()
    for key, (_, _, best) in zip(nbest.keys, merged, strict=True):
        extras.originals[key] = best.text
        extras.add_parts(key, best.parts)
    return nbest, extras


def _checked(item: Scored) -> imported.Hypothesis:
    try:
        text, score, *parts = item
        if isinstance(text, str) and math.isfinite(score):
            return imported.Hypothesis(text, float(score), dict(*parts))
    except (TypeError, ValueError):
        pass
    raise InputError(f"{item!r} is not a hypothesis. Give a text and a finite score, such as ('gate four', -5.1).")
