"""Word and character error rates, counted as Kaldi's compute-wer counts them."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass

import kaldialign

from asrboost.base.errors import InputError

log = logging.getLogger(__name__)
Texts = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Counts:
    tokens: int = 0
    insertions: int = 0
    deletions: int = 0
    substitutions: int = 0

    @property
    def errors(self) -> int:
        return self.insertions + self.deletions + self.substitutions

    @property
    def percent(self) -> float:
        return 100 * self.errors / self.tokens

    def __str__(self) -> str:
        return (
            f"{self.percent:.2f} [ {self.errors} / {self.tokens}, {self.insertions} ins, {self.deletions} del, "
            f"{self.substitutions} sub ]"
        )


def total(counts: Iterable[Counts]) -> Counts:
    return Counts(*map(sum, zip(*map(astuple, counts), strict=True)))


@dataclass(frozen=True)
class Metric:
    """What counts as an error."""

    characters: bool = False

    def tokens(self, words: Sequence[str]) -> list[str]:
        return list("".join(words) if self.characters else words)

    def count(self, reference: Sequence[str], hypothesis: Sequence[str]) -> Counts:
        wanted, found = self.tokens(reference), self.tokens(hypothesis)
        if not wanted:
            return Counts(0, len(found))
        edits = kaldialign.edit_distance(wanted, found)
        return Counts(len(wanted), edits["ins"], edits["del"], edits["sub"])

    def errors(self, reference: Sequence[str], hypothesis: Sequence[str]) -> int:
        return self.count(reference, hypothesis).errors

    def closest(self, reference: Sequence[str], hypotheses: Iterable[list[str]]) -> list[str]:
        return min(hypotheses, key=lambda words: self.errors(reference, words))


def count_all(references: Texts, hypotheses: Texts, metric: Metric, names: tuple[object, object]) -> list[Counts]:
    """Score each reference, in the order of the keys. One with no hypothesis gets an empty one."""
    check_comparable(references, hypotheses, names)
    for key in references:
        if key not in hypotheses:
            log.warning("%s: not in %s, so scored as empty", key, names[1])
    for key in hypotheses:
        if key not in references:
            log.warning("%s: not in %s, so not scored", key, names[0])
    return [metric.count(references[key], hypotheses.get(key, [])) for key in sorted(references)]


def check_comparable(references: Texts, hypotheses: Texts, names: tuple[object, object]) -> None:
    """Refuse two texts whose error rate would only measure a mistake in preparing them."""
    shared = [key for key in references if key in hypotheses]
    if not shared:
        first, second = (next(iter(keys), "nothing") for keys in (references, hypotheses))
        raise InputError(
            f"{names[0]} and {names[1]} share no key: they begin with {first} and {second}. Give the same "
            "utterances, under the same ids."
        )
    if not any(references.values()):
        raise InputError(f"{names[0]} has no words, so there is no error rate. Give the transcripts.")
    exact = folded = 0
    for key in shared:
        exact += len(set(references[key]) & set(hypotheses[key]))
        folded += len({word.casefold() for word in references[key]} & {word.casefold() for word in hypotheses[key]})
    if 2 * exact < folded:
        raise InputError(
            f"most words that {names[0]} and {names[1]} share differ in letter case. Put both in one case."
        )
