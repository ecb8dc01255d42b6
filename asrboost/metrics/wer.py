"""Word and character error rates, counted as Kaldi's compute-wer counts them."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from itertools import chain, islice, repeat
from pathlib import Path
from typing import TypeVar

import kaldialign
from rapidfuzz.distance import Levenshtein

from asrboost.base.batches import batches
from asrboost.base.errors import InputError
from asrboost.kaldi.trn_ids import match_ids
from asrboost.metrics.characters import characters_of
from asrboost.metrics.filters import Sentence, apply_filter, find_filter, find_tokenizer

T = TypeVar("T")
_BATCH = 20_000
log = logging.getLogger(__name__)
Texts = Mapping[str, Sentence]
Names = tuple[object, object]
"""What to call the references and the hypotheses in a message."""


@dataclass(frozen=True)
class Counts:
    """The number of reference tokens, and of each kind of error."""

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
    """Add up the counts of several utterances."""
    return Counts(*map(sum, zip(*map(astuple, counts), strict=True)))


@dataclass(frozen=True)
class Metric:
    """What counts as an error."""

    characters: bool = False
    filter_dir: Path | None = None
    """A folder that may hold Kaldi's wer_ref_filter, wer_hyp_filter, wer_output_filter or character_tokenizer."""

    @cached_property
    def _tokenizer(self) -> Path | None:
        return find_tokenizer(self.filter_dir) if self.characters else None

    def tokens(self, words: Sequence[str]) -> list[str]:
        """Return what is counted in a sentence that has been filtered."""
        return characters_of(words) if self.characters and not self._tokenizer else list(words)

    def count(self, reference: Sequence[str], hypothesis: Sequence[str]) -> Counts:
        """Count the errors of one hypothesis. Both sentences have been filtered."""
        wanted = self.tokens(reference)
        found = self.tokens(hypothesis)
        if not wanted:
            return Counts(0, len(found))
        edits = kaldialign.edit_distance(wanted, found)
        return Counts(len(wanted), edits["ins"], edits["del"], edits["sub"])

    def filtered(self, texts: Texts, side: str) -> Texts:
        """Apply the filter of ``side``, 'ref' or 'hyp'."""
        return dict(zip(texts, self.filter_lines(list(texts.items()), side), strict=True))

    def filter_lines(self, lines: Sequence[tuple[str, Sentence]], side: str) -> list[Sentence]:
        """Apply the filter of ``side``, and then any tokenizer, to lines of an id and its words. Ids may repeat."""
        sentences = apply_filter(find_filter(self.filter_dir, side), lines)
        if not self._tokenizer:
            return sentences
        return apply_filter(self._tokenizer, [(key, words) for (key, _), words in zip(lines, sentences, strict=True)])

    def errors(self, references: Texts, lists: Mapping[str, Sequence[Sentence]], names: Names) -> dict[str, list[int]]:
        """Count the errors of each candidate of each utterance that has a reference."""
        counted = self.stream_errors(match_ids(references, lists), lists, lambda key: (key, lists[key]), names)
        return {key: errors for key, errors in counted if errors is not None}

    def stream_errors(
        self, references: Texts, items: Iterable[T], listed: Callable[[T], tuple[str, Sequence[Sentence]]], names: Names
    ) -> Iterator[tuple[T, list[int] | None]]:
        """Yield each item with its candidates' errors, or None if it has no reference.

        ``listed`` gives an item's utterance and candidates. Texts that do not belong together are refused at the end.
        """
        references = self.filtered(references, "ref")
        firsts = {}
        for batch in batches(items, lambda item: len(listed(item)[1]), _BATCH):
            lists = [listed(item) for item in batch]
            found = self._filtered_candidates(lists)
            for item, (key, sentences) in zip(batch, lists, strict=True):
                candidates = list(islice(found, len(sentences)))
                firsts[key] = candidates[0]
                yield item, self._distances(references[key], candidates) if key in references else None
        check_comparable(references, firsts, names)

    def _filtered_candidates(self, lists: list[tuple[str, Sequence[Sentence]]]) -> Iterator[Sentence]:
        if not self.filter_dir:
            return chain.from_iterable(sentences for _, sentences in lists)
        return iter(self.filter_lines([(key, words) for key, sentences in lists for words in sentences], "hyp"))

    def _distances(self, reference: Sentence, candidates: list[Sentence]) -> list[int]:
        # The totals of ``count``, which is much slower because it also tells the kinds of error.
        found = map(self.tokens, candidates) if self.characters else candidates
        return list(map(Levenshtein.distance, repeat(self.tokens(reference)), found))


def count_all(references: Texts, hypotheses: Texts, metric: Metric, names: Names) -> list[Counts]:
    """Score each reference, in the order of the keys. One with no hypothesis gets an empty one."""
    hypotheses = metric.filtered(match_ids(hypotheses, references), "hyp")
    references = metric.filtered(references, "ref")
    check_comparable(references, hypotheses, names)
    for key in references:
        if key not in hypotheses:
            log.warning("%s: not in %s, so scored as empty", key, names[1])
    for key in hypotheses:
        if key not in references:
            log.warning("%s: not in %s, so not scored", key, names[0])
    return [metric.count(references[key], hypotheses.get(key, [])) for key in sorted(references)]


def check_comparable(references: Texts, hypotheses: Texts, names: Names) -> None:
    """Refuse two texts whose error rate would only measure a mistake in preparing them."""
    shared = [key for key in references if key in hypotheses]
    if not shared:
        first = next(iter(references), "nothing")
        second = next(iter(hypotheses), "nothing")
        raise InputError(
            f"{names[0]} and {names[1]} share no key: they begin with {first} and {second}. Give the same "
            "utterances, under the same ids."
        )
    if not any("".join(words).strip() for words in references.values()):
        raise InputError(f"{names[0]} has no words, so there is no error rate. Give the transcripts.")
    exact = folded = 0
    for key in shared:
        exact += len(set(references[key]) & set(hypotheses[key]))
        folded += len({word.casefold() for word in references[key]} & {word.casefold() for word in hypotheses[key]})
    if 2 * exact < folded:
        raise InputError(
            f"most words that {names[0]} and {names[1]} share differ in letter case. Put both in one case."
        )
