"""Which punctuation mark follows a word: a logistic regression on the words around it, and on any pause."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asrboost.base.arrays import Floats, offsets_of
from asrboost.base.modelfile import Bundle
from asrboost.text.written import WrittenWord, is_stop

_MOST_MARKS = 6
_LEAST_COUNT = 2
_L2_STRENGTH = 0.5
_ITERATIONS = 100
_LONG_PAUSE_AFTER = {"stop": 0.7, "comma": 0.15, "word": 0.005}
"""The assumed chance of a long pause at each kind of place. Transcripts do not say where their speakers paused."""
_SHORT_PAUSE = 0.2
_PAUSE_NATS = 2.5
"""What a short pause adds to every mark. Speakers pause at most marks, and after about one in twenty other words."""
_STOP_NATS = 1.5
"""What a long pause adds to a stop, since many transcripts leave out their last, and what no pause takes from it."""


@dataclass(frozen=True)
class MarkModel:
    marks: list[str]
    """The first is none."""
    features: list[str]
    weights: Floats
    """(features, marks)."""

    def predict(self, words: Sequence[str], pauses: Sequence[float], ends_at_pause: bool) -> list[str]:
        """Return the mark after each spoken word. ``pauses`` are the seconds after each word but the last."""
        is_mark = np.array(list(map(bool, self.marks)))
        stops = np.array(list(map(is_stop, self.marks)))
        marks = []
        place = _Place()
        for at in range(len(words)):
            is_last = at == len(words) - 1
            names = place.features(words, at, is_last and ends_at_pause)
            scores = self.weights[[self._rows[name] for name in names if name in self._rows]].sum(axis=0)
            if is_last:
                scores += _STOP_NATS * stops * ends_at_pause
            else:
                scores += _PAUSE_NATS * is_mark if pauses[at] >= _SHORT_PAUSE else -_STOP_NATS * stops
            chances = np.exp(scores - scores.max())
            # Like marks share their evidence, so the kind is chosen first.
            kinds = (~is_mark, stops, is_mark & ~stops)
            kind = max(kinds, key=lambda members: chances[members].sum())
            marks.append(self.marks[int((chances * kind).argmax())])
            place = place.after(at, marks[-1])
        return marks

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.features)}

    def to_bundle(self) -> Bundle:
        return Bundle({"marks": self.marks, "features": self.features}, {"weights": self.weights})

    @staticmethod
    def from_bundle(bundle: Bundle) -> "MarkModel":
        marks = list(map(str, bundle.header["marks"]))
        features = list(map(str, bundle.header["features"]))
        return MarkModel(
            marks, features, np.asarray_chkfinite(bundle.arrays["weights"]).reshape(len(features), len(marks))
        )


@dataclass(frozen=True)
class _Place:
    """Where the sentence and the clause began that a word is in."""

    sentence: int = 0
    clause: int = 0

    def after(self, at: int, mark: str) -> "_Place":
        return _Place(at + 1 if is_stop(mark) else self.sentence, at + 1 if mark else self.clause)

    def features(self, words: Sequence[str], at: int, has_long_pause: bool) -> list[str]:
        word = words[at]
        before = words[at - 1] if at else ""
        names = ["bias", f"word {word}", f"words {before} {word}", f"ending {word[-2:]}"]
        names += [f"clause {min(at - self.clause, 5)}", f"sentence {min((at - self.sentence) // 2, 6)}"]
        if has_long_pause:
            return [*names, "pause", f"pause, first {words[self.sentence]}", f"pause, word {word}"]
        return [
            *names,
            "no pause",
            f"next {' '.join(words[at + 1 : at + 2])}",
            f"then {' '.join(words[at + 1 : at + 3])}",
        ]


def train_marks(utterances: Sequence[list[WrittenWord]]) -> MarkModel:
    """Learn from some transcripts, which are taken to follow one another."""
    counts = Counter(word.mark for words in utterances for word in words if word.mark)
    marks = ["", *(mark for mark, _ in counts.most_common(_MOST_MARKS))]
    words = [spoken for words in utterances for word in words for spoken in word.spoken]
    examples: list[tuple[list[str], int, float]] = []
    at = -1
    for utterance in utterances:
        place = _Place(at + 1, at + 1)
        for word in utterance:
            at += len(word.spoken)
            mark = word.mark if word.mark in marks else ""
            kind = "stop" if is_stop(mark) or word is utterance[-1] else "comma" if mark else "word"
            chance = _LONG_PAUSE_AFTER[kind]
            examples.append((place.features(words, at, True), marks.index(mark), chance))
            examples.append((place.features(words, at, False), marks.index(mark), 1 - chance))
            place = place.after(at, mark)
    # Each place gives two examples, and a feature of both must not count twice.
    pairs = zip(examples[::2], examples[1::2], strict=True)
    seen = Counter(name for one, other in pairs for name in {*one[0], *other[0]})
    features = sorted(name for name, count in seen.items() if count >= _LEAST_COUNT)
    return MarkModel(marks, features, _fit(examples, features, len(marks)))


def _fit(examples: list[tuple[list[str], int, float]], features: list[str], classes: int) -> Floats:
    from scipy.optimize import minimize
    from scipy.sparse import csr_array
    from scipy.special import log_softmax

    numbers = {name: number for number, name in enumerate(features)}
    rows = [[numbers[name] for name in names if name in numbers] for names, _, _ in examples]
    columns = [number for row in rows for number in row]
    matrix = csr_array((np.ones(len(columns)), columns, offsets_of(list(map(len, rows)))), (len(rows), len(features)))
    shares = np.array([share for _, _, share in examples])[:, None]
    wanted = shares * np.eye(classes)[[label for _, label, _ in examples]]

    def loss(flat: Floats) -> tuple[float, Floats]:
        logs = log_softmax(matrix @ flat.reshape(-1, classes), axis=1)
        gradient = matrix.T @ (shares * np.exp(logs) - wanted)
        return _L2_STRENGTH / 2 * flat @ flat - (wanted * logs).sum(), gradient.ravel() + _L2_STRENGTH * flat

    start = np.zeros(len(features) * classes)
    fitted = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _ITERATIONS}).x
    return fitted.reshape(-1, classes).astype(np.float32)
