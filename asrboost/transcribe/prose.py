"""A pretrained recogniser's own text of an utterance, for its capitals, punctuation and numerals."""

from collections.abc import Sequence
from pathlib import Path

from asrboost.neural.hub import read_pin
from asrboost.neural.whisper_search import WhisperSearch
from asrboost.rescorer.listening import KEY
from asrboost.rescorer.loaded import LoadedRescorer
from asrboost.scorers._speech import Speech
from asrboost.scorers.recogniser import RecogniserModel


class ProseSource:
    def __init__(self, pin: Path, rescorer: LoadedRescorer) -> None:
        """If the rescorer takes this recogniser's list anyway, its best text serves."""
        self._rescorer = rescorer
        plan = rescorer.plan
        roles = {read_pin(plan.outside / f"{role}.yaml").digest: role for role in plan.outside_models}
        self._role = roles.get(read_pin(pin).digest)
        options = plan.config["recognise-speech"]
        self._model = None if self._role else RecogniserModel(str(pin), options["device"], options["language"])

    def text(self, speech: Speech, words: Sequence[str]) -> str:
        """Return the text of the utterance that was last rescored, whose chosen words these are."""
        if not self._model:
            assert self._role
            return self._rescorer.best_texts[self._role]
        recogniser, audio = self._model.hear(speech.data, KEY)
        assert isinstance(recogniser, WhisperSearch)
        return recogniser.sketch(audio, words)
