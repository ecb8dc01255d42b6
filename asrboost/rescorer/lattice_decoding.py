"""Take a folder of expanded lattices, with the scorers' tables, through tuning and decoding."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder
from asrboost.base.tally import Tally
from asrboost.fusion.combine import weights_for
from asrboost.fusion.dev_sets import DevLattices
from asrboost.fusion.lattice_output import draw_list, with_new_costs
from asrboost.fusion.scored_lattices import LatticeTables, ScoredLattice
from asrboost.fusion.weights import WHOLE_LATTICE, Weights
from asrboost.kaldi.codecs import LATTICE, VECTOR
from asrboost.kaldi.lattice import Lattice
from asrboost.kaldi.specifiers import can_reread, expand_star
from asrboost.kaldi.tables import read_table, write_table
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.kaldi.trn_ids import match_ids
from asrboost.lattice.folder import LatticeFolder
from asrboost.lattice.search import tree_of_paths
from asrboost.metrics.wer import Metric, check_comparable
from asrboost.nbest.folder import write_nbest
from asrboost.scorers import all_scorers
from asrboost.scorers._interface import HasMeans, Need


def dev_lattices(
    folder: LatticeFolder,
    tables: dict[str, str],
    text: str,
    speakers: Mapping[str, str],
    metric: Metric,
    tally: Tally,
    count: int,
) -> DevLattices:
    """Prepare lattices for tuning. One that has no reference is counted as lost."""
    for rspecifier in tables.values():
        if not can_reread(rspecifier):
            raise InputError(f"tuning on lattices reads {rspecifier} several times. Give the table as a file.")
    keys = [key for key, _ in folder.read_arcs()]
    references = match_ids(read_transcripts(text), set(keys))
    check_comparable(references, {key: [] for key in keys}, (text, folder.path))
    for key in sorted(keys):
        if key in references:
            tally.done += 1
        else:
            tally.lose(key, "no reference")
    tally.check()

    def read() -> Iterator[ScoredLattice]:
        lattices = LatticeTables(tables, folder.words).join_all(folder.read_arcs())
        return (item for item in lattices if item.utterance in references)

    means = {name: _mean_columns(name) for name in tables}
    return DevLattices(read, references, speakers, metric, (text, folder.path), means, count)


def weights_for_lattices(folder: LatticeFolder, name: str | None, tables: Mapping[str, str]) -> Weights:
    """Read weights that suit these tables. With no file, they choose the first pass's best path."""
    weights = weights_for(folder.path, name, tables)
    return weights if name else Weights(*folder.first_pass.scales, search=WHOLE_LATTICE)


@contextmanager
def write_lattices(wspecifier: str | None, like: Path | None) -> Iterator[Callable[[str, Lattice], None] | None]:
    """Give a function that writes a lattice, into the job that has its key in the decode folder ``like``, if any."""
    with ExitStack() as stack:
        if not wspecifier or not like:
            yield stack.enter_context(write_table(wspecifier, LATTICE)) if wspecifier else None
            return
        if "*" not in wspecifier:
            raise InputError(f"{wspecifier} has no * for the job's number. Write it as ark:lat.*.gz.")
        head, _, tail = wspecifier.rpartition("*")
        writers: dict[str, Callable[[str, Lattice], None]] = {}
        for job, name in enumerate(expand_star(like / "lat.*.gz"), 1):
            write = stack.enter_context(write_table(f"{head}{job}{tail}", LATTICE))
            writers |= {key: write for key, _ in read_table(name, LATTICE)}

        def write_to_job(key: str, lattice: Lattice) -> None:
            if key not in writers:
                raise InputError(f"{like} has no lattice for {key}. Name the decode folder that was expanded.")
            writers[key](key, lattice)

        yield write_to_job


def decode_folder(
    folder: LatticeFolder,
    tables: dict[str, str],
    systems: list[Weights],
    count: int,
    outputs: tuple[Path, Callable[[str, Lattice], None] | None, str | None],
    tally: Tally,
    progress: Callable[[Iterable[Any]], Iterable[Any]],
) -> None:
    """Decode with each system's weights, and draw ``count`` sentences by the first's.

    ``outputs`` are the folder for the lists and their tables, what writes the rescored lattices, and the wspecifier
    of the lists as lattices.
    """
    out_dir, write_lattice, lists_out = outputs
    weights, *others = systems
    first_pass = Weights(*folder.first_pass.scales)
    scorers = all_scorers()
    acoustic = [name for name in tables if name in scorers and Need.ALIGNMENTS in scorers[name].needs]
    joiner = LatticeTables(tables, folder.words)
    make_folder(out_dir)
    with ExitStack() as stack:
        write_list = stack.enter_context(write_nbest(out_dir / "nbest", first_pass))
        writers = {name: stack.enter_context(write_table(out_dir / f"{name}.scores", VECTOR)) for name in tables}
        write_tree = stack.enter_context(write_table(lists_out, LATTICE)) if lists_out else None
        for key, expanded in progress(folder.read()):
            item = joiner.join(key, expanded.lattice)
            drawn = draw_list(item, weights, first_pass, others, count)
            write_list(drawn.nbest, expanded.segments_of(drawn.paths))
            for name, write in writers.items():
                for hypothesis, row in zip(drawn.nbest.keys, sentence_scores(name, drawn.scores[name]), strict=True):
                    write(hypothesis, row)
            if write_lattice:
                write_lattice(key, expanded.with_alignments(with_new_costs(item, weights, first_pass, acoustic)))
            if write_tree:
                write_tree(key, expanded.with_alignments(tree_of_paths(item.lattice, drawn.paths)))
            tally.done += 1
        joiner.finish()
        tally.finish()


def _mean_columns(table: str) -> list[int]:
    scorer = all_scorers().get(table)
    return (
        [all_scorers()[table].columns.index(name) for name in scorer.means_by_phone]
        if isinstance(scorer, HasMeans)
        else []
    )


def sentence_scores(table: str, sums: Floats) -> Floats:
    """Turn a table's sums along paths into the scores that its scorer gives to sentences."""
    scores = sums.astype(np.float32)
    if columns := _mean_columns(table):
        phones = sums[:, all_scorers()[table].columns.index("phones")]
        scores[:, columns] /= np.maximum(phones, 1)[:, None]
    return scores
