"""Rescore one utterance in the caller's process."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path

import numpy as np

from asrboost.base.errors import InputError, located
from asrboost.rescorer.folder import read_trained
from asrboost.rescorer.listening import SOUND, Listener, feature_config
from asrboost.rescorer.loaded import LoadedRescorer, Scored, as_list
from asrboost.rescorer.passes import Plan
from asrboost.rescorer.speaker_history import SpeakerHistory
from asrboost.scorers._interface import Need
from asrboost.scorers._speech import Speech
from asrboost.scorers._tables import Utterance
from asrboost.text.style import Style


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
        self._loaded = LoadedRescorer(plan)
        self._plan = plan = self._loaded.plan
        self._needs_features = any(item.acoustic or item.searches for item in plan.passes)
        self._config = feature_config(plan.folder) if self._needs_features else None
        self._listener = Listener(plan, self._config)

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
        recognises = plan.pools and (outside is None or plan.heeds_original)
        has_recogniser = recognises and (plan.outside / "recogniser.yaml").exists()
        listens = self._needs_features or has_recogniser or any(item.needs(Need.AUDIO) for item in plan.passes)
        if listens and not audio:
            raise InputError(f"the scorers of {plan.folder} listen to the speech. Name its file with 'audio'.")
        options = plan.config.get("merge-nbest", {})
        style = Style(**{field.name: options[field.name] for field in fields(Style) if field.name in options})
        nbest, extras = as_list(hypotheses, style)
        first, *later = passes = self._loaded.passes
        with tempfile.TemporaryDirectory() as scratch:
            speech = self._hear(Path(audio), nbest.sentences[0], Path(scratch)) if audio else Speech(Path(scratch))
            own = Utterance(nbest, speech, parts=list(map(extras.parts_of, nbest.keys)))
            ranked = first.rescore(own) if plan.uses_first_pass else None
            if later:
                ranked, extras = self._loaded.pool(ranked, speech, outside)
        assert ranked
        posteriors = np.exp(ranked.log_posteriors(passes[-1].weights))
        order = sorted(range(len(posteriors)), key=lambda index: (index != ranked.winner, -posteriors[index]))
        texts = list(map(" ".join, ranked.nbest.sentences))
        originals = list(map(extras.originals.get, ranked.nbest.keys))
        listed = [Hypothesis(texts[at], float(posteriors[at]), originals[at] or texts[at]) for at in order]
        if ranked.is_listed:
            return listed
        chosen = " ".join(ranked.words)
        return [Hypothesis(chosen, 0.0, chosen), *sorted(listed, key=lambda item: -item.posterior)]

    def _hear(self, audio: Path, words: list[str], scratch: Path) -> Speech:
        """``words`` are the first pass's, from which a rescorer on adapted features gets its speaker transform."""
        folder = self._plan.folder
        if not audio.is_file():
            raise InputError(f"cannot read {audio}. Check the path.")
        if self._needs_features and not self._config:
            raise InputError(f"{folder} does not record its feature options. Copy them to {folder}/conf/mfcc.conf.")
        (scratch / SOUND).symlink_to(audio.resolve())  # No name of the caller's can then pass for a command.
        adapt = partial(self._loaded.passes[0].adapt, words) if self._plan.adapted else None
        with located(str(audio)):
            return self._listener.hear(scratch, adapt, SpeakerHistory())
