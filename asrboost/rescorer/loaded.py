"""A trained rescorer, loaded to rescore an utterance at a time in the caller's process."""

import math
from collections.abc import Iterable, Mapping
from functools import cache, cached_property

from asrboost.base.errors import InputError
from asrboost.fusion.combine import Ranked
from asrboost.fusion.pooling import Posteriors, list_posteriors, pool_lists, pool_own_lists, source_posteriors
from asrboost.nbest.extras import Extras
from asrboost.nbest.folder import NBest
from asrboost.nbest.formats import hypotheses as imported
from asrboost.nbest.importing import merge_equals
from asrboost.rescorer.listening import KEY
from asrboost.rescorer.loaded_pass import LoadedPass
from asrboost.rescorer.passes import Plan
from asrboost.rescorer.pruning import pruned
from asrboost.rescorer.search_model import SearchModel
from asrboost.rescorer.searching import MODEL
from asrboost.scorers._speech import Speech
from asrboost.scorers._tables import Utterance
from asrboost.scorers.klhmm import KlHmmModel
from asrboost.scorers.recogniser import RecogniserModel
from asrboost.text.style import Style
from asrboost.text.style_file import read_style

Scored = tuple[str, float] | tuple[str, float, Mapping[str, float]]
"""A text, its score, of which higher is better, and any named parts of that score."""


class LoadedRescorer:
    """It loads only the scorers that have a say, and each model once."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan = pruned(plan)
        places = dict.fromkeys(place for item in plan.passes for place in item.scorers.items())
        models = {(scorer, folder): scorer.load(folder, plan.config) for scorer, folder in places}
        self.passes = [
            LoadedPass(plan, item, {scorer.name: models[scorer, folder] for scorer, folder in item.scorers.items()})
            for item in plan.passes
        ]
        if plan.uses_first_pass and (own := sorted(self.passes[0].weights.weighted - set(plan.first.names))):
            raise InputError(f"{plan.folder} weights the table {own[0]}, which is your own. Use rescore.sh --scores.")
        self._models = list(models.values())
        self._searches = {source.value: SearchModel(plan, source, self._klhmm) for source in plan.passes[-1].searches}
        self._recogniser = cache(self._load_recogniser)
        self.best_texts: dict[str, str] = {}
        """Of the last utterance, by the names of the outside models."""

    def pool(self, own: Ranked | None, speech: Speech, outside: Iterable[Scored] | None) -> tuple[Ranked, Extras]:
        """Rescore the pool of the first pass's ``own`` list and the other sources' lists.

        ``outside`` stands for the outside recogniser's list. The extras have its texts as it wrote them.
        """
        plan = self.plan
        added = plan.config["pool-nbest"]["added"]
        sources = self._own_sources(own, speech)
        extras = Extras()
        if plan.pools:
            listed = self._recognise("recogniser", speech) if outside is None else outside
            nbest, extras = as_list(listed, self._styles["recogniser"])
            nbest, parts = pool_lists(nbest, extras, sources, added, self._original_posteriors(speech))
        else:
            nbest, parts = pool_own_lists(KEY, sources if any(sources.values()) else _silent(sources), added)
        return self.passes[1].rescore(Utterance(nbest, speech, parts=parts)), extras

    def _own_sources(self, own: Ranked | None, speech: Speech) -> dict[str, Posteriors]:
        sources = {name: model.search(speech, KEY) for name, model in self._searches.items()}
        if not self.plan.uses_first_pass:
            return sources
        first = source_posteriors(own.nbest, own.log_posteriors(self.passes[0].weights)) if own else {}
        return {"first_pass": first} | sources

    def _original_posteriors(self, speech: Speech) -> Posteriors | None:
        if not self.plan.heeds_original:
            return None
        return list_posteriors(as_list(self._recognise("original", speech), self._styles["original"])[0])

    def _recognise(self, name: str, speech: Speech) -> Iterable[Scored]:
        options = self.plan.config["recognise-speech"]
        found = self._recogniser(name).recognise(speech.data, KEY, options["beam-size"], options["max-hypotheses"])
        self.best_texts[name] = found[0][0]
        return found

    def _load_recogniser(self, name: str) -> RecogniserModel:
        """The pool's scorer has the outside recogniser's weights, so that one serves for the search too."""
        pin = self.plan.outside / f"{name}.yaml"
        if not pin.exists():
            raise InputError(f"{self.plan.folder} was trained with --lists. Give that recogniser's list as 'outside'.")
        options = self.plan.config["recognise-speech"]
        settings = (options["device"], options["language"])
        for model in self._models:
            if isinstance(model, RecogniserModel) and model.is_same(pin, settings):
                return model
        return RecogniserModel(str(pin), *settings)

    @cached_property
    def _styles(self) -> dict[str, Style]:
        return {"recogniser": read_style(self.plan.outside), "original": read_style(self.plan.outside / "original")}

    @cached_property
    def _klhmm(self) -> KlHmmModel:
        loaded = (model for model in self._models if isinstance(model, KlHmmModel))
        return next(loaded, None) or KlHmmModel(self.plan.folder / MODEL)


def _silent(sources: dict[str, Posteriors]) -> dict[str, Posteriors]:
    """Where no source finds a sentence, each proposes the empty one."""
    return {name: {(): 0.0} for name in sources}


def as_list(hypotheses: Iterable[Scored], style: Style) -> tuple[NBest, Extras]:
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
