"""What the chooser knows of each candidate in the network of a scored list."""

import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from rapidfuzz.distance import Indel

from asrboost.base.arrays import Array, Floats, Ints
from asrboost.fusion.combine import Ranked, Scores
from asrboost.fusion.confidence import FLAT_SCALE
from asrboost.fusion.mbr import posteriors_of
from asrboost.fusion.network import Network, Tokens
from asrboost.fusion.weights import Weights
from asrboost.metrics.characters import characters_of

TextScorer = Callable[[list[list[str]]], Floats]
"""Gives (sentences, columns) for any sentences."""
_LEAST_POSTERIOR = 0.01
"""A candidate needs this much, under the fusion or from the sources, to be considered."""
_MOST_TOKENS = 4
"""A longer insertion is mostly a recogniser's repetition, and is too unlike the other candidates to be judged."""
_FLOOR = 1e-4
_PER_LETTER = "_per_letter"
_WORDS_AROUND = 5
_CHARACTERS_AROUND = 10


@dataclass(frozen=True)
class ScoredHypotheses:
    """A list, with all that was said of its hypotheses."""

    ranked: Ranked
    weights: Weights
    tables: Scores
    sources: Mapping[str, Floats]
    """By the name of a source, its log probability of each hypothesis."""


class Candidates:
    """The likely candidates of a list's network, by word or by character. The fusion's choice is the backbone."""

    def __init__(self, scored: ScoredHypotheses, characters: bool) -> None:
        self._scored = scored
        self._characters = characters
        ranked = scored.ranked
        self._log_posteriors = ranked.log_posteriors(scored.weights)
        sentences = [tuple(characters_of(words) if characters else words) for words in ranked.nbest.sentences]
        self._network = network = Network.of(sentences, sentences[ranked.winner])
        self._by_source = {name: self._posteriors(scores) for name, scores in scored.sources.items()}
        views = [self._posteriors(scale * self._log_posteriors) for scale in (1, FLAT_SCALE)]
        is_kept = np.max([*views, np.mean(list(self._by_source.values()), axis=0)], axis=0) > _LEAST_POSTERIOR
        self._lengths = np.array(list(map(len, network.candidates)))
        is_kept &= self._lengths <= _MOST_TOKENS
        is_kept[network.offsets[:-1]] = True
        self._kept = np.flatnonzero(is_kept)
        self.tokens: list[Tokens] = [network.candidates[index] for index in self._kept.tolist()]
        self.offsets: Ints = np.searchsorted(self._kept, network.offsets)
        """Slot s has ``tokens[offsets[s]:offsets[s + 1]]``, and the backbone's come first."""
        self.paths: Ints = np.where(is_kept, np.cumsum(is_kept) - 1, -1)[network.paths]
        """(hypotheses, slots): each hypothesis's candidates, with -1 for one that is not considered."""
        self._slots = network.slot_of[self._kept]

    def words(self, chosen: Ints) -> tuple[list[str], list[list[int]]]:
        """Return the words that some candidates spell, and for each word the candidates that it is made of."""
        words: list[str] = []
        parts: list[list[int]] = []
        for index in chosen.tolist():
            for token, begins_word in zip(self.tokens[index], self._beginnings[index], strict=True):
                if begins_word or not words:
                    words.append("")
                    parts.append([])
                words[-1] += token
                parts[-1].append(index)
        return words, parts

    def features(self, text_scorers: Mapping[str, TextScorer]) -> dict[str, Floats]:
        """Return each feature's value for each candidate. The first is a log posterior."""
        found = self._votes() | self._opinions() | self._shapes()
        by_themselves = [[], *(self.words(np.array([index]))[0] for index in range(len(self.tokens)))]
        for name, score in text_scorers.items():
            in_context = score(self._in_context)
            changes = in_context - in_context[self.offsets[self._slots]]
            found |= {f"{name}_{number}_in_context": column for number, column in enumerate(changes.T, 1)}
            alone = score(by_themselves)
            found |= {f"{name}_{number}_alone": column[1:] - column[0] for number, column in enumerate(alone.T, 1)}
        return found

    def _sums(self, values: Floats) -> Floats:
        """Sum a value of each hypothesis over those that have each candidate of the whole network."""
        paths = self._network.paths
        return np.bincount(paths.ravel(), np.repeat(values, paths.shape[1])).astype(float)

    def _posteriors(self, scores: Floats) -> Floats:
        return self._sums(posteriors_of(scores))

    def _log_posterior(self, scores: Floats) -> Floats:
        return np.log(self._posteriors(scores)[self._kept] + _FLOOR)

    def _votes(self) -> dict[str, Floats]:
        """Return the posteriors of the fusion and of the sources, and those of candidates that are spelt alike."""
        fused = self._posteriors(self._log_posteriors)[self._kept]
        sources = np.array(list(self._by_source.values()))[:, self._kept]
        logs = np.log(sources + _FLOOR)
        support = (fused + sources.mean(axis=0)) / 2
        texts = [" ".join(tokens) for tokens in self.tokens]
        bare = list(map(_without_marks, texts))
        similar = np.zeros(len(texts))
        same_letters = np.zeros(len(texts))
        for index, slot in enumerate(self._slots.tolist()):
            for other in range(self.offsets[slot], self.offsets[slot + 1]):
                similar[index] += support[other] * Indel.normalized_similarity(texts[index], texts[other]) ** 2
                same_letters[index] += support[other] * (bare[index] == bare[other])
        best = np.maximum.reduceat(support, self.offsets[:-1])
        around = np.pad(best, 2, constant_values=1)
        return {
            "fused_flatter": self._log_posterior(FLAT_SCALE * self._log_posteriors),
            "fused": np.log(fused + _FLOOR),
            "best_in_slot": best[self._slots],
            "best_before": around[:-4][self._slots],
            "best_after": around[4:][self._slots],
            "best_in_sentence": np.full(len(fused), best[1::2].mean() if len(best) > 1 else 1.0),
            "share_of_list": self._posteriors(np.zeros(len(self._log_posteriors)))[self._kept],
            **{f"source_{name}": row for name, row in zip(self._by_source, logs, strict=True)},
            "sources_mean": np.log(sources.mean(axis=0) + _FLOOR),
            "sources_least": logs.min(axis=0),
            "similar_spellings": similar,
            "same_but_for_marks": np.log(same_letters + _FLOOR),
        }

    def _opinions(self) -> dict[str, Floats]:
        """Return each scorer's opinion of a candidate, from its scores of the hypotheses with it and without it."""
        weights = self._scored.weights
        flatter = posteriors_of(FLAT_SCALE * self._log_posteriors)
        masses = self._sums(flatter)[self._kept] + 1e-30
        winner = self._scored.ranked.winner
        letters = sum(map(len, self._scored.ranked.words)) + 1
        found = {}
        for name, table in self._scored.tables.items():
            is_weighted = any(weights.scores.get(name, ()))
            scores = weights.posterior_scale * table @ weights.scores[name] if is_weighted else table[:, 0]
            means = self._sums(flatter * (scores - flatter @ scores))[self._kept] / masses
            found[f"{name}_beside_backbone"] = means - means[self.offsets[self._slots]]
            found[name + _PER_LETTER] = np.full(len(means), table[winner, 0] / letters)
            if is_weighted:
                without = self._log_posterior(self._log_posteriors - scores)
                found[f"{name}_effect"] = self._log_posterior(self._log_posteriors) - without
        return found

    def _shapes(self) -> dict[str, Floats]:
        firsts = self.offsets[self._slots]
        texts = [" ".join(tokens) for tokens in self.tokens]
        letters = np.array(list(map(len, texts)), float)
        pairs = zip(texts, firsts.tolist(), strict=True)
        return {
            "is_backbone": (firsts == np.arange(len(firsts))).astype(float),
            "is_in_gap": (self._slots % 2 == 0).astype(float),
            "tokens": np.array(list(map(len, self.tokens)), float),
            "letters": letters,
            "letters_beside_backbone": letters - letters[firsts],
            "likeness_to_backbone": np.array(
                [Indel.normalized_similarity(text, texts[first]) for text, first in pairs]
            ),
        }

    @cached_property
    def _in_context(self) -> list[list[str]]:
        """For each candidate, the stretch of the backbone around its slot, with the candidate in that slot."""
        reach = 2 * (_CHARACTERS_AROUND if self._characters else _WORDS_AROUND)
        backbone = self.offsets[:-1]
        stretches = []
        for index, slot in enumerate(self._slots.tolist()):
            around = (backbone[max(slot - reach, 0) : slot], [index], backbone[slot + 1 : slot + 1 + reach])
            stretches.append(self.words(np.concatenate(around))[0])
        return stretches

    @cached_property
    def _beginnings(self) -> list[tuple[bool, ...]]:
        """Whether each token of each candidate begins a word, in the backbone or else in its likeliest hypothesis."""
        if not self._characters:
            return [(True,) * len(tokens) for tokens in self.tokens]
        ranked = self._scored.ranked
        found: dict[int, tuple[bool, ...]] = {}
        for hypothesis in (ranked.winner, *np.argsort(-self._log_posteriors, kind="stable").tolist()):
            begins = _word_beginnings(ranked.nbest.sentences[hypothesis])
            ends = np.cumsum(self._lengths[self._network.paths[hypothesis]]).tolist()
            for index, start, end in zip(self.paths[hypothesis].tolist(), [0, *ends], ends, strict=False):
                if index not in found:
                    found[index] = tuple(begins[start:end].tolist())
        return [found[index] for index in range(len(self.tokens))]


def tables_in(features: list[str]) -> set[str]:
    """Return the names of the score tables that features of these names were made from."""
    return {name.removesuffix(_PER_LETTER) for name in features if name.endswith(_PER_LETTER)}


def _word_beginnings(words: list[str]) -> Array:
    places = (range(len(characters_of([word]))) for word in words)
    return np.fromiter(chain.from_iterable(places), int) == 0


def _without_marks(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))
