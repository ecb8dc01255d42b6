"""Align a lattice by word and phone."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Ints, offsets_of
from asrboost.base.errors import InputError
from asrboost.hmm.timings import read_spellings
from asrboost.kaldi import transitions as columns
from asrboost.kaldi.lattice import FINAL, Lattice
from asrboost.kaldi.symbols import read_phones
from asrboost.kaldi.transitions import TransitionModel
from asrboost.lattice import _core
from asrboost.lattice.search import best_arcs, first_pass_costs, take_arcs
from asrboost.nbest.scales import Scales
from asrboost.nbest.segments import Segmentation, split_alignments


@dataclass(frozen=True)
class Alignments:
    """Runs of transition-ids, end to end."""

    ids: Ints
    offsets: Ints


@dataclass(frozen=True)
class WordLattice:
    """A sorted lattice with one word or pause on each arc. All the arcs that leave a state begin with one phone."""

    lattice: Lattice
    """Each arc has one label in place of its transition-ids: the number of its alignment."""
    alignments: Alignments
    phones: Segmentation
    """The phone segments of each alignment, counted from its own start."""
    times: Ints
    """Each state's frame."""
    next_phones: Ints
    """Each state's next phone, or 0 at the end."""


class WordAligner:
    def __init__(self, model: TransitionModel, lang: Path, words: dict[int, str], subsampling: int) -> None:
        """``lang`` holds phones.txt and phones/align_lexicon.txt. Frames are multiplied by ``subsampling``."""
        self._model = model
        self._subsampling = subsampling
        pronunciations = _read_pronunciations(lang, words)
        table = model.table
        self.max_phone = int(table[:, columns.PHONE].max())
        num_phones = 1 + max(self.max_phone, *read_phones(lang / "phones.txt"))
        is_pause, ends_word, is_inside = np.zeros((3, num_phones), np.int32)
        for word, spellings in pronunciations.items():
            for phones in spellings:
                (ends_word if word else is_pause)[phones[-1]] = 1
                is_inside[phones[:-1]] = 1
        self._marks_positions = (is_pause + ends_word + is_inside).max() == 1
        self._known_words = np.array([0, *pronunciations])
        ends_phone = (table[:, columns.TARGET] == table[:, columns.NUM_STATES]).astype(np.int32)
        self._cutter = _core.WordCutter(
            table[:, columns.PHONE].tolist(),
            ends_phone.tolist(),
            model.loops.tolist(),
            is_pause.tolist(),
            ends_word.tolist(),
            pronunciations,
        )

    def align(self, lattice: Lattice, first_pass: Scales, budget: int) -> WordLattice | None:
        """Align a lattice that has a path. Return None if that takes more than ``budget`` steps."""
        ids = lattice.transition_ids
        if len(ids) and not 0 < ids.min() <= ids.max() < len(self._model.table):
            raise InputError("the lattice has transition-ids that the model lacks. Give the final.mdl that decoded.")
        # Where the phones do not mark their place in the word, only the pronunciations tell where words end.
        can_spell = not self._marks_positions and bool(np.isin(lattice.words, self._known_words).all())
        found = self._cutter.align(lattice, can_spell, first_pass.acoustic_scale, budget)
        if found is not None and can_spell and not (found["targets"] == FINAL).any():
            found = self._cutter.align(lattice, False, first_pass.acoustic_scale, budget)
        if found is None:
            return None
        num_arcs = len(found["sources"])
        aligned = Lattice(
            0,
            len(found["times"]),
            found["sources"],
            found["targets"],
            found["words"],
            found["costs"],
            np.arange(num_arcs + 1),
            found["alignments"],
        )
        aligned, _, states = take_arcs(aligned, best_arcs(aligned, first_pass_costs(aligned, first_pass), num_arcs))
        lengths = found["alignment_lengths"]
        return WordLattice(
            aligned,
            Alignments(found["alignment_ids"], offsets_of(lengths)),
            split_alignments(self._model, found["alignment_ids"], lengths, self._subsampling),
            found["times"][states] * np.int32(self._subsampling),
            found["next_phones"][states],
        )


def _read_pronunciations(lang: Path, words: dict[int, str]) -> dict[int, list[list[int]]]:
    phone_ids = {name: phone for phone, name in read_phones(lang / "phones.txt").items()}
    spellings = read_spellings(lang)
    pronunciations = {}
    for word, name in (words | {0: "<eps>"}).items():
        if name not in spellings:
            continue
        try:
            pronunciations[word] = [[phone_ids[phone] for phone in spelling] for spelling in spellings[name]]
        except KeyError as error:
            raise InputError(
                f"{lang}/phones.txt lacks {error}, a phone of {name}. Make the lang folder again."
            ) from None
    return pronunciations
