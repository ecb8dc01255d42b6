"""A folder of expanded lattices. Its segments and paths are as in an N-best folder, with tokens for hypotheses."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Ints, offsets_of
from asrboost.base.errors import InputError, located
from asrboost.base.folders import draft_folder
from asrboost.base.outputs import write_text
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.kaldi.codecs import INT_VECTOR, LATTICE
from asrboost.kaldi.lattice import FINAL, Lattice
from asrboost.kaldi.symbols import read_symbols
from asrboost.kaldi.tables import TableLookup, read_table, write_table
from asrboost.lattice.expand import ExpandedLattice
from asrboost.lattice.words import Alignments
from asrboost.nbest.folder import LATTICE_MARK, read_segmentations
from asrboost.nbest.scales import SCALE_NAMES, Scales, parse_scales
from asrboost.nbest.segments import SEGMENTS

FORMAT = "asrboost-expanded-lattices"
VERSION = 1


@contextmanager
def write_expanded(
    folder: Path, first_pass: Scales, words: dict[int, str]
) -> Iterator[Callable[[str, ExpandedLattice], None]]:
    """Give a function ``write(utterance, lattice)``. Files appear only if the block ends without an error."""
    if (folder / "text").exists() or (folder / "phones.txt").exists():
        raise InputError(f"{folder} holds other files, which would be overwritten. Name a new folder.")
    with draft_folder(folder, last=LATTICE_MARK) as draft, ExitStack() as stack:
        write_arcs = stack.enter_context(write_table(draft / "arcs.ark", LATTICE))
        write_alignments = stack.enter_context(write_table(draft / "alignments.ark", INT_VECTOR))
        write_segments = stack.enter_context(write_table(draft / "segments.ark", SEGMENTS))
        write_paths = stack.enter_context(write_table(draft / "paths.ark", INT_VECTOR))

        def write(utterance: str, expanded: ExpandedLattice) -> None:
            alignments = expanded.alignments
            write_arcs(utterance, expanded.lattice)
            write_alignments(utterance, np.concatenate([np.diff(alignments.offsets), alignments.ids]))
            write_segments(utterance, expanded.segmentation.segments)
            write_paths(utterance, expanded.segmentation.pack_paths())

        yield write
        write_text(draft / "words.txt", "".join(f"{word} {number}\n" for number, word in words.items()))
        write_versioned_yaml(
            draft / LATTICE_MARK, FORMAT, VERSION, dict(zip(SCALE_NAMES, first_pass.scales, strict=True))
        )


class LatticeOrigin:
    """What a scorer needs to know of some lattices."""

    def __init__(self, path: Path, first_pass: Scales, words: dict[int, str]) -> None:
        """``path`` names them in messages."""
        self.path = path
        self.first_pass = first_pass
        self.words = words


class LatticeFolder(LatticeOrigin):
    def __init__(self, path: Path) -> None:
        if not (path / LATTICE_MARK).is_file():
            raise InputError(f"{path} has no {LATTICE_MARK}. Name a folder that expand-lattices made.")
        content = read_versioned_yaml(path / LATTICE_MARK, FORMAT, VERSION)
        with interpreting(str(path / LATTICE_MARK)):
            first_pass = parse_scales(content)
        super().__init__(path, first_pass, read_symbols(path / "words.txt"))

    def read_arcs(self) -> Iterator[tuple[str, Lattice]]:
        """Yield each utterance's lattice, whose arcs are labelled with their tokens."""
        for utterance, lattice in read_table(self.path / "arcs.ark", LATTICE):
            with located(f"{self.path}: {utterance}"):
                _check_sorted(lattice)
            yield utterance, lattice

    def read(self) -> Iterator[tuple[str, ExpandedLattice]]:
        """Yield each utterance's lattice with its tokens' alignments and segments."""
        packed_alignments = TableLookup(self.path / "alignments.ark", INT_VECTOR)
        segmentations = read_segmentations(self.path)
        for utterance, lattice in self.read_arcs():
            key, segmentation = next(segmentations, ("", None))
            packed = packed_alignments.pop(utterance)
            count = int(lattice.transition_ids.max())
            with located(f"{self.path}: {utterance}"):
                if key != utterance or segmentation is None or packed is None or len(segmentation.offsets) != count + 1:
                    raise _damage()
                alignments = _unpack_alignments(packed, count)
            yield utterance, ExpandedLattice(lattice, alignments, segmentation)
        if packed_alignments.finish() or next(segmentations, None):
            raise InputError(f"{self.path}/arcs.ark lacks some utterances. Run expand-lattices again.")


def _unpack_alignments(packed: Ints, count: int) -> Alignments:
    """An entry holds each token's number of transition-ids, and then all those ids."""
    lengths = packed[:count]
    if len(lengths) < count or lengths.min() < 0 or lengths.sum() != len(packed) - count:
        raise _damage()
    return Alignments(packed[count:], offsets_of(lengths))


def _check_sorted(lattice: Lattice) -> None:
    """The kernels trust this form."""
    is_inner = lattice.targets != FINAL
    is_sorted = lattice.start == 0 and (lattice.targets[is_inner] > lattice.sources[is_inner]).all()
    is_entered = np.bincount(lattice.targets[is_inner], minlength=lattice.num_states)[1:].all()
    is_left = np.diff(lattice.first_arcs()).all()
    has_tokens = (np.diff(lattice.offsets) == 1).all() and lattice.transition_ids.all()
    if not (is_sorted and is_entered and is_left and has_tokens and np.isfinite(lattice.costs).all()):
        raise _damage()


def _damage() -> InputError:
    return InputError("the expanded lattice is damaged. Run expand-lattices again.")
