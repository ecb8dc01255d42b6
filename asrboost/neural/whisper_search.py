"""Whisper's beam search and its scores of any text, whichever library runs its layers."""

import logging
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, Protocol

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints
from asrboost.base.status import NOTICE
from asrboost.nbest.formats.hypotheses import Hypotheses
from asrboost.neural.dictation import Dictation
from asrboost.neural.prefix_tree import PrefixTree, score_sequences
from asrboost.neural.whisper_text import WhisperSettings, WhisperText
from asrboost.text.repeats import ends_in_echo, without_loop

_TOKENS_PER_SECOND = 15
_CHARACTERS_PER_SECOND = 25
"""A hypothesis that exceeds both rates runs on. Some scripts take several tokens for a character."""
_SEARCH_MARGIN = 7.0
"""A hypothesis is given up when it is so many nats behind the best, be that open or finished."""
_PAUSE_SECONDS = 0.5
"""The silence that a fine-tuned model hears after the audio. Without it, it may miss the end, and say all again."""
_NO_SPEECH = 0.6
_COMMON_TOKENS = 1024
_ROWS_AT_ONCE = 48
log = logging.getLogger(__name__)


class Decoder(Protocol):
    """The decoder on one utterance. All hypotheses share one tree of tokens, in which each attends to its ancestors."""

    def extend(self, tokens: Ints, ancestors: Bools) -> Any:
        """Add nodes, and return their rows of outputs. ``ancestors`` is (new nodes, all nodes), with each itself."""

    def keep(self, nodes: Ints) -> None:
        """Forget all other nodes."""


class Network(Protocol):
    def hear(self, audio: Floats, padded: bool) -> Any:
        """Return the encoded speech. A network that cannot change gives the same object for the same audio again."""

    def decoder(self, speech: Any) -> Decoder:
        """Return a decoder with an empty tree."""

    def text_log_probs(self, outputs: Any) -> Floats:
        """Return (rows, tokens up to the end). Only text and the end may follow, and all others come after those."""

    def logits(self, output: Any) -> Floats:
        """Return one row's logits of all tokens."""


class WhisperSearch:
    def __init__(self, network: Network, text: WhisperText, settings: WhisperSettings) -> None:
        self.rate = settings.rate
        self.max_seconds = settings.max_seconds
        self.text = text
        self._network = network
        self._languages = settings.languages
        self._suppressed = [token for token in settings.suppressed if token < text.end]
        self._searched: tuple[Any, dict[tuple[int, ...], float]] = (None, {})

    def choose_language(self, language: str, samples: Iterable[Floats], of_text: str = "") -> None:
        self.text.choose_language(language, of_text, partial(self._detect, samples))

    def search(self, audio: Floats, beam: int, count: int) -> Hypotheses:
        speech = self._hear(audio)
        found = self._beam_search(speech, beam, 1 + len(audio) / self.rate)
        self._searched = (speech, {(*self.text.prompt, *tokens, self.text.end): score for tokens, score in found})
        best_tokens, best_score = found[0]
        if len(best_tokens) == self.text.max_tokens and (text := self.text.decode(best_tokens)) == without_loop(text):
            log.warning("a hypothesis is cut at Whisper's limit of tokens. Cut the audio shorter, with segment-speech")
        if not self.text.adaptation and best_score < -len(best_tokens) - 1 and self._no_speech(speech) > _NO_SPEECH:
            found.insert(0, ([], best_score + 1))
        texts: dict[str, float] = {}
        for tokens, score in found:
            texts.setdefault(without_loop(self.text.decode(tokens).strip()), score)
        return list(texts.items())[:count]

    def score(self, audio: Floats, sentences: Sequence[Sequence[str]]) -> Floats:
        """What the last search of the same speech has scored is not decoded again."""
        speech = self._hear(audio)
        searched, scores = self._searched
        known = scores if searched is speech else {}
        sequences = [tuple(self.text.sequence(words)) for words in sentences]
        new = [sequence for sequence in sequences if sequence not in known]
        found = score_sequences(new, len(self.text.prompt), partial(self._score_targets, speech))
        known = known | dict(zip(new, found.tolist(), strict=True))
        return np.array([known[sequence] for sequence in sequences])

    def sketch(self, audio: Floats, words: Sequence[str]) -> str:
        """Return the words that were recognised in the audio, with the model's capitals, punctuation and numerals.

        The audio is not padded, which takes a tenth of the time.
        """
        dictation = Dictation(self.text, words)
        decoder = self._network.decoder(self._network.hear(audio, padded=False))
        decoded = 0
        while not dictation.is_finished:
            guesses = dictation.guesses()
            tokens = [*self.text.prompt, *dictation.written, *guesses]
            outputs = decoder.extend(np.array(tokens[decoded:]), np.tri(len(tokens), dtype=bool)[decoded:])
            dictation.follow(self._allowed_log_probs(outputs[-1 - len(guesses) :]).argmax(axis=1).tolist())
            decoded = len(self.text.prompt) + len(dictation.written) - 1
            decoder.keep(np.arange(decoded))
        return self.text.decode(dictation.written)

    def _allowed_log_probs(self, outputs: Any) -> Floats:
        log_probs = self._network.text_log_probs(outputs)
        log_probs[:, self._suppressed] = -np.inf
        return log_probs

    def _hear(self, audio: Floats) -> Any:
        if not self.text.adaptation:
            return self._network.hear(audio, padded=True)
        pause = min(int(_PAUSE_SECONDS * self.rate), int(self.max_seconds * self.rate) - len(audio))
        return self._network.hear(np.pad(audio, (0, pause)), padded=False)

    def _score_targets(self, speech: Any, tree: PrefixTree) -> Floats:
        outputs = self._network.decoder(speech).extend(tree.tokens, tree.ancestors)
        scores = np.zeros(len(tree.targets))
        for first in range(tree.predictors.min(), len(outputs), _ROWS_AT_ONCE):
            log_probs = self._network.text_log_probs(outputs[first : first + _ROWS_AT_ONCE])
            is_here = (first <= tree.predictors) & (tree.predictors < first + _ROWS_AT_ONCE)
            scores[is_here] = log_probs[tree.predictors[is_here] - first, tree.targets[is_here]]
        return scores

    def _first_logits(self, speech: Any) -> Floats:
        """What follows the start of the prompt tells the language, and whether there is speech."""
        outputs = self._network.decoder(speech).extend(np.array(self.text.prompt[:1]), np.ones((1, 1), bool))
        return self._network.logits(outputs[0])

    def _no_speech(self, speech: Any) -> float:
        """The token for no speech is the one before that for no timestamps."""
        logits = self._first_logits(speech)
        odds = np.exp(logits - logits.max())
        return float(odds[self.text.prompt[-1] - 1] / odds.sum())

    def _detect(self, samples: Iterable[Floats]) -> str:
        totals = np.zeros(len(self._languages))
        for audio in samples:
            totals += self._first_logits(self._hear(audio))[list(self._languages.values())]
        language = list(self._languages)[int(totals.argmax())].strip("<|>")
        log.log(NOTICE, "the language sounds like '%s'. If it is not, set --language", language)
        return language

    def _runs_on(self, tokens: list[int], seconds: float) -> bool:
        if len(tokens) >= self.text.max_tokens:
            return True
        is_fast = len(tokens) >= int(_TOKENS_PER_SECOND * seconds)
        return is_fast and len(self.text.decode(tokens)) >= _CHARACTERS_PER_SECOND * seconds

    def _beam_search(self, speech: Any, beam: int, seconds: float) -> list[tuple[list[int], float]]:
        """Return finished hypotheses, best first. At the limit of tokens, the open ones are made to finish.

        A hypothesis that repeats itself is given up once a finished one is ahead of it. Saying a sentence again costs
        Whisper very little, so the list would fill with such echoes, and any bonus for length would choose them.
        """
        end = self.text.end
        decoder = self._network.decoder(speech)
        ancestors = np.tri(len(self.text.prompt), dtype=bool)
        outputs = decoder.extend(np.array(self.text.prompt), ancestors)[-1:]
        ancestors = ancestors[-1:]
        prefixes: list[list[int]] = [[]]
        scores = np.zeros(1, np.float32)
        finished: list[tuple[list[int], float]] = []
        while True:
            log_probs = self._allowed_log_probs(outputs)
            rows, tokens, totals = best_continuations(scores, log_probs, 2 * beam)
            is_open = tokens != end
            is_full = self._runs_on(prefixes[0], seconds)
            # As in Whisper's own search, an end counts only if it is among the best continuations.
            for row in range(len(prefixes)) if is_full else rows[:beam][~is_open[:beam]].tolist():
                finished.append((prefixes[row], float(scores[row] + log_probs[row, end])))
            best_finished = max((score for _, score in finished), default=-np.inf)
            is_open &= totals > max(totals[0], best_finished) - _SEARCH_MARGIN
            for place in np.flatnonzero(is_open & (totals < best_finished)):
                is_open[place] = not ends_in_echo(self.text.decode([*prefixes[rows[place]], int(tokens[place])]))
            kept = np.flatnonzero(is_open)[:beam]
            if is_full or not len(kept):
                return sorted(finished, key=lambda hypothesis: -hypothesis[1])
            scores = totals[kept]
            steps = zip(rows[kept].tolist(), tokens[kept].tolist(), strict=True)
            prefixes = [[*prefixes[row], token] for row, token in steps]
            ancestors = ancestors[rows[kept]]
            alive = np.flatnonzero(ancestors.any(axis=0))
            decoder.keep(alive)
            ancestors = np.hstack([ancestors[:, alive], np.eye(len(kept), dtype=bool)])
            outputs = decoder.extend(tokens[kept], ancestors)


def best_continuations(scores: Floats, log_probs: Floats, count: int) -> tuple[Ints, Ints, Floats]:
    """Return the row, the token and the total of the best ``count`` sums of a row's score and a log probability."""
    # The best among a few columns bound the best among all from below, so that only a few sums need be sorted.
    common = np.sort(scores[:, None] + log_probs[:, :_COMMON_TOKENS], axis=None)
    bound = common[-count] - np.float32(0.01) if count <= len(common) else -np.inf
    rows, tokens = np.divmod(np.flatnonzero(log_probs >= (bound - scores)[:, None]), log_probs.shape[1])
    totals = scores[rows] + log_probs[rows, tokens]
    order = np.argsort(-totals, kind="stable")[:count]
    return rows[order], tokens[order], totals[order]
