"""Choose each word from the network of a list, and say how likely it is to be right, by boosted stumps."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError
from asrboost.base.groups import Groups
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.fusion.candidates import Candidates
from asrboost.fusion.confidence import chance_of
from asrboost.nbest.folder import NBest
from asrboost.nbest.word_choices import WordChoice
from asrboost.stumps.choices import ChoiceModel

FORMAT = "asrboost-chooser"
VERSION = 1
_NONE_IS_RIGHT = -1.5
"""The log posterior from which training starts for the case that no candidate of a slot is right."""


@dataclass(frozen=True)
class Slots:
    """The rows that the stumps see of an utterance: each slot's candidates, and then one for 'none of these'."""

    candidates: Candidates
    rows: Floats
    """float32 (candidates + slots, features + 1). The last column is 1 for a candidate."""

    @staticmethod
    def of(candidates: Candidates, features: dict[str, Floats]) -> "Slots":
        rows = np.column_stack([*features.values(), np.ones(len(candidates.tokens))])
        none = np.zeros(rows.shape[1])
        none[0] = _NONE_IS_RIGHT
        return Slots(candidates, np.insert(rows, candidates.offsets[1:], none, axis=0).astype(np.float32))

    @property
    def offsets(self) -> Ints:
        return self.candidates.offsets + np.arange(len(self.candidates.offsets))

    def choose(self, scores: Floats, only_listed: bool) -> tuple[list[str], Floats]:
        """Return the likeliest words under the rows' scores, and the margin of each: its log odds of being right.

        With ``only_listed`` they are those of the hypothesis that has the most right candidates, in expectation.
        """
        candidates = self.candidates
        is_candidate = self.rows[:, -1] > 0
        chances = Groups(self.offsets).softmax(scores)[is_candidate]
        slots = Groups(candidates.offsets)
        shares = slots.softmax(scores[is_candidate])
        if only_listed:
            paths = candidates.paths[(candidates.paths >= 0).all(axis=1)]
            chosen = paths[shares[paths].sum(axis=1).argmax()]
        else:
            chosen = slots.winners(shares)
        words, parts = candidates.words(chosen)
        bounded = np.array([chances[np.unique(part)].prod() for part in parts]).clip(0.001, 0.999)
        return words, np.log(bounded / (1 - bounded))


@dataclass(frozen=True)
class Chooser:
    names: list[str]
    """The features that it was trained on."""
    characters: bool
    """Whether its network has characters in place of words."""
    choice: ChoiceModel
    calibration: tuple[float, float]
    """The slope and the offset that turn a word's margin into its confidence's log odds."""
    errors: tuple[int, int]
    """On dev: those of the fusion's whole sentences, and its own where it did not learn from them."""

    def choose(
        self, nbest: NBest, candidates: Candidates, features: dict[str, Floats], only_listed: bool
    ) -> WordChoice:
        """Return the chosen words, with their confidences and the rank of the hypothesis that is most like them."""
        if list(features) != self.names:
            raise InputError("the chooser was trained with other scorers or sources. Give those, or train it again.")
        slots = Slots.of(candidates, features)
        words, margins = slots.choose(self.choice.score(slots.rows), only_listed)
        slope, offset = self.calibration
        confidences = chance_of(slope * margins + offset).clip(0.001, 0.999)
        distances = [Levenshtein.distance(words, sentence) for sentence in nbest.sentences]
        return WordChoice(nbest.ranks[int(np.argmin(distances))], words, confidences)


def save_chooser(name: str | Path, chooser: Chooser) -> None:
    header = {
        "features": chooser.names,
        "characters": chooser.characters,
        "calibration": chooser.calibration,
        "dev_errors": chooser.errors,
    }
    write_bundle(name, FORMAT, VERSION, Bundle(header, {}).holding("choice", chooser.choice.to_bundle()))


def load_chooser(name: str | Path) -> Chooser:
    """Read a file from train-chooser."""
    bundle = read_bundle(name, {FORMAT: VERSION})
    with interpreting(str(name)):
        names = list(map(str, bundle.header["features"]))
        before, after = map(int, bundle.header["dev_errors"])
        choice = ChoiceModel.from_bundle(bundle.part("choice"), len(names) + 1)
        slope, offset = np.asarray_chkfinite(bundle.header["calibration"], float).tolist()
        return Chooser(names, bool(bundle.header["characters"]), choice, (slope, offset), (before, after))
