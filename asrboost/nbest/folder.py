"""An N-best folder: ``text``, ``lm_cost`` and ``ac_cost`` by ``UTT-RANK``, and segments by utterance."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError, located
from asrboost.base.folders import copy_matching, draft_folder
from asrboost.base.outputs import open_output, write_text
from asrboost.base.textfile import read_keyed_lines, read_lines, split_fields
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.kaldi.codecs import INT_VECTOR, SCALAR
from asrboost.kaldi.tables import TableLookup, read_table, write_table
from asrboost.kaldi.transcripts import format_transcript
from asrboost.nbest import choices as lattice_choices
from asrboost.nbest import extras
from asrboost.nbest.plain import COST_FILES, is_plain, plain_sizes, read_plain
from asrboost.nbest.scales import SCALE_NAMES, Scales, parse_scales
from asrboost.nbest.segments import SEGMENTS, Segmentation
from asrboost.nbest.word_choices import FILE_NAME as WORD_CHOICES
from asrboost.nbest.word_choices import WordChoice, read_word_choices

T = TypeVar("T")
FORMAT = "asrboost-nbest"
VERSION = 1
LATTICE_MARK = "lattices.yaml"
"""The file by which a folder of expanded lattices is known. Acoustic scorers take one for an N-best folder."""
_ALIGNMENT_FILES = ("paths.ark", "segments.ark")
_OPTIONAL_FILES = (*_ALIGNMENT_FILES, lattice_choices.FILE_NAME, WORD_CHOICES, *extras.FILE_NAMES)
_KEY = re.compile(r"(.+)-([1-9][0-9]{0,8})", re.DOTALL)


@dataclass(frozen=True)
class NBest:
    """One utterance's hypotheses, in the first pass's order."""

    utterance: str
    ranks: list[int]
    sentences: list[list[str]]
    lm_costs: Floats
    ac_costs: Floats
    choices: lattice_choices.Choices = field(default_factory=dict)
    word_choices: dict[str, WordChoice] = field(default_factory=dict)
    """By the fingerprint of the weights that they were made with."""

    @property
    def keys(self) -> list[str]:
        return [f"{self.utterance}-{rank}" for rank in self.ranks]

    def top(self, count: int) -> "NBest":
        """Keep the first ``count`` hypotheses."""
        head = slice(count)
        return NBest(self.utterance, self.ranks[head], self.sentences[head], self.lm_costs[head], self.ac_costs[head])


def read_scales(folder: Path) -> Scales:
    """Return the scales that the lists were ranked with. A folder made by hand adds its two costs."""
    path = folder / "nbest.yaml"
    if not path.exists():
        return Scales()
    content = read_versioned_yaml(path, FORMAT, VERSION)
    with interpreting(str(path)):
        return parse_scales(content)


def read_nbest(folder: Path, *, settled: bool = False) -> Iterator[NBest]:
    """Yield each list as soon as its last line has been read, so a sorted folder streams.

    What a learner finds depends on the order of its lists. A ``settled`` order does not depend on that of the lines: it
    is that of the alignments, or else of the keys.
    """
    _check_files(folder)
    chosen = read_word_choices(folder)
    for nbest in _read_lists(folder, settled):
        yield replace(nbest, word_choices=chosen.pop(nbest.utterance)) if nbest.utterance in chosen else nbest


def _read_lists(folder: Path, settled: bool) -> Iterator[NBest]:
    plain = plain_sizes(folder / "text")
    # Only a first count tells where a list ends, since its lines may stand anywhere.
    sizes = plain or _count_lines(folder / "text")
    choices = lattice_choices.read_choices(folder)
    order = _settled_order(folder, sizes) if settled else None
    if plain and order in (None, list(plain)) and is_plain(folder, plain):
        for utterance, sentences, *costs in read_plain(folder, plain):
            ranks = list(range(1, len(sentences) + 1))
            yield NBest(utterance, ranks, sentences, costs[0], costs[1], choices.pop(utterance, {}))
    else:
        yield from _read_in_any_order(folder, sizes, order, choices)


def _read_in_any_order(
    folder: Path, sizes: dict[str, int], settled: list[str] | None, choices: dict[str, lattice_choices.Choices]
) -> Iterator[NBest]:
    tables = [TableLookup(folder / name, SCALAR) for name in COST_FILES]
    waiting: dict[str, dict[int, str]] = defaultdict(dict)
    complete = {}
    order = deque(settled or ())
    for place, key, text in read_keyed_lines(folder / "text"):
        utterance, rank = _split_key(place, key)
        found = waiting[utterance]
        found[rank] = text
        if len(found) < sizes[utterance]:
            continue
        ranks = sorted(waiting.pop(utterance))
        keys = [f"{utterance}-{rank}" for rank in ranks]
        texts = [found[rank] for rank in ranks]
        costs = [_costs(table, keys) for table in tables]
        complete[utterance] = (ranks, texts, costs)
        if not settled:
            order.append(utterance)
        while order and order[0] in complete:
            next_utterance = order.popleft()
            ranks, texts, costs = complete.pop(next_utterance)
            sentences = list(map(split_fields, texts))
            yield NBest(next_utterance, ranks, sentences, costs[0], costs[1], choices.pop(next_utterance, {}))
    for table in tables:
        if extra := table.finish():
            raise InputError(f"{table.name} has {extra} keys that {folder / 'text'} lacks. Is that file truncated?")


def list_sizes(folder: Path) -> Counter[str]:
    """Return each utterance's number of hypotheses."""
    _check_files(folder)
    return Counter(plain_sizes(folder / "text") or _count_lines(folder / "text"))


def _count_lines(text: Path) -> Counter[str]:
    return Counter(split_fields(line, 1)[0].rpartition("-")[0] for _, line in read_lines(text))


def _check_files(folder: Path) -> None:
    read_scales(folder)
    for name in ("text", *COST_FILES):
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}. Name an N-best folder, as extract-nbest or import-nbest makes.")


def is_nbest_folder(folder: Path) -> bool:
    """Tell an N-best folder from a decode folder."""
    return (folder / "ac_cost").exists() or (folder / "nbest.yaml").exists()


def is_lattice_folder(folder: Path) -> bool:
    """Tell whether expand-lattices made the folder."""
    return (folder / LATTICE_MARK).is_file()


def has_alignments(folder: Path) -> bool:
    """Tell whether an N-best folder has the phone segments of its hypotheses."""
    return (folder / "paths.ark").is_file()


def read_segmentations(folder: Path) -> Iterator[tuple[str, Segmentation]]:
    """Yield each utterance's alignments. Hypothesis h, from 0, has the rank h + 1."""
    read_scales(folder)
    if not has_alignments(folder):
        raise InputError(f"{folder} has no alignments (paths.ark). Make it from lattices that have them.")
    segments = TableLookup(folder / "segments.ark", SEGMENTS)
    for utterance, packed in read_table(folder / "paths.ark", INT_VECTOR):
        rows = segments.pop(utterance)
        with located(f"{folder}: {utterance}"):
            if rows is None:
                raise InputError("it has paths but no segments. Make the N-best folder again.")
            segmentation = Segmentation.unpack(rows, packed)
        yield utterance, segmentation


def read_aligned(folder: Path) -> Iterator[tuple[NBest, Segmentation]]:
    """Yield each list with its alignments."""
    return with_alignments(read_nbest(folder), lambda nbest: nbest, folder)


def read_lists(folder: Path, aligned: bool) -> Iterator[tuple[NBest, Segmentation | None]]:
    """Yield each list with its alignments, or with None unless ``aligned``."""
    return read_aligned(folder) if aligned else ((nbest, None) for nbest in read_nbest(folder))


def with_alignments(
    items: Iterable[T], list_of: Callable[[T], NBest], folder: Path, wanted: Container[str] | None = None
) -> Iterator[tuple[T, Segmentation]]:
    """Pair each of a folder's lists, however it is wrapped, with its alignments.

    ``wanted`` names the utterances of ``items``, if those are not all.
    """
    alignments = (entry for entry in read_segmentations(folder) if wanted is None or entry[0] in wanted)
    held: dict[str, Segmentation] = {}
    for item in items:
        nbest = list_of(item)
        if nbest.utterance not in held:
            for utterance, segmentation in alignments:
                held[utterance] = segmentation
                if utterance == nbest.utterance:
                    break
        if nbest.utterance not in held or len(held[nbest.utterance].offsets) <= nbest.ranks[-1]:
            raise InputError(f"{folder} lacks alignments for {nbest.utterance}. Make the N-best folder again.")
        yield item, held.pop(nbest.utterance)


@contextmanager
def write_nbest(
    folder: Path, first_pass: Scales, *, aligned: bool = True
) -> Iterator[Callable[[NBest, Segmentation | None], None]]:
    """Give a function ``write(list, alignments)``. Files appear only if the block ends without an error.

    The folder has alignments only if every list came with them.
    """
    _check_not_data(folder)
    with draft_folder(folder, stale=_OPTIONAL_FILES, last="text") as draft:
        with ExitStack() as stack:
            text = stack.enter_context(open_output(draft / "text"))
            costs = [stack.enter_context(open_output(draft / name)) for name in ("lm_cost", "ac_cost")]
            if aligned:
                write_segments = stack.enter_context(write_table(draft / "segments.ark", SEGMENTS))
                write_paths = stack.enter_context(write_table(draft / "paths.ark", INT_VECTOR))

            choices = bytearray()

            def write(nbest: NBest, segmentation: Segmentation | None) -> None:
                nonlocal aligned
                keys = nbest.keys
                choices.extend(lattice_choices.format_choices(nbest.utterance, nbest.choices))
                text.write(b"".join(map(format_transcript, keys, nbest.sentences)))
                for sink, values in zip(costs, (nbest.lm_costs, nbest.ac_costs), strict=True):
                    sink.write("".join(map("{} {:.10g}\n".format, keys, values.tolist())).encode())
                if aligned and segmentation:
                    write_segments(nbest.utterance, segmentation.segments)
                    write_paths(nbest.utterance, segmentation.pack_paths())
                else:
                    aligned = False

            yield write
        if choices:
            write_text(draft / lattice_choices.FILE_NAME, choices.decode())
        if not aligned:
            for name in _ALIGNMENT_FILES:
                (draft / name).unlink(missing_ok=True)
        write_versioned_yaml(
            draft / "nbest.yaml", FORMAT, VERSION, dict(zip(SCALE_NAMES, first_pass.scales, strict=True))
        )


def copy_nbest(source: Path, target: Path) -> None:
    """Copy the files of an N-best folder."""
    _check_not_data(target)
    names = ("text", "lm_cost", "ac_cost", "nbest.yaml", "style.yaml", *_OPTIONAL_FILES)
    with draft_folder(target, stale=names, last="text") as draft:
        copy_matching(source, names, draft)


def _check_not_data(folder: Path) -> None:
    is_data = any((folder / name).exists() for name in ("utt2spk", "wav.scp", "feats.scp"))
    if is_data and (folder / "text").exists() and not is_nbest_folder(folder):
        raise InputError(f"{folder} is a data folder, whose text would be overwritten. Name a new folder.")


def _settled_order(folder: Path, utterances: Iterable[str]) -> list[str]:
    aligned = read_table(folder / "paths.ark", INT_VECTOR) if has_alignments(folder) else ()
    places = {key: place for place, (key, _) in enumerate(aligned)}
    return sorted(utterances, key=lambda key: (places.get(key, len(places)), key))


def _split_key(place: str, key: str) -> tuple[str, int]:
    found = _KEY.fullmatch(key)
    if not found:
        raise InputError(f"{place}: the key {key} does not end in a rank. Write UTT-1, UTT-2 and so on.")
    return found[1], int(found[2])


def _costs(table: TableLookup[float], keys: list[str]) -> Floats:
    costs = np.array([table.pop(key) for key in keys], float)  # A missing one becomes NaN.
    finite = np.isfinite(costs)
    if not finite.all():
        raise InputError(f"{table.name} has no finite cost for {keys[finite.argmin()]}. Give each hypothesis one.")
    return costs
