from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage(
    "rescore-lattices",
    "--weights weights.yaml --scores subclass=ark:dev.scores words.txt ark:lat.1.gz nbest ark:new.1.gz",
)
@options.weights
@options.scores
@click.argument("words_txt")
@click.argument("lattice_rspec")
@click.argument("nbest_dir", type=options.PATH)
@click.argument("lattice_wspec")
def command(
    weights: str | None, scores: dict[str, str], words_txt: str, lattice_rspec: str, nbest_dir: Path, lattice_wspec: str
) -> None:
    """Write rescored lists as Kaldi lattices, with the alignments of the lattices that they came from.

    A hypothesis's whole cost is a graph cost. So at any LM weight, with no word penalty, the best path is the choice
    of rescore-nbest.
    """
    from asrboost.base.errors import InputError, located
    from asrboost.base.tally import Tally
    from asrboost.fusion.combine import rescore_lists
    from asrboost.fusion.weights import first_pass_weights
    from asrboost.kaldi.codecs import LATTICE
    from asrboost.kaldi.symbols import read_symbols
    from asrboost.kaldi.tables import TableLookup, write_table
    from asrboost.lattice.lists import rescored_lattice

    lists = rescore_lists(nbest_dir, weights, scores)
    first_pass = first_pass_weights(nbest_dir)
    symbols = read_symbols(words_txt)
    lattices = TableLookup(lattice_rspec, LATTICE)
    tally = Tally()
    with write_table(lattice_wspec, LATTICE) as write:
        for item in progress(lists):
            key = item.nbest.utterance
            with located(f"{lattice_rspec}: {key}"):
                lattice = lattices.pop(key)
                if lattice is None:
                    raise InputError("there is a list but no lattice. Give the lattices that the lists were made from.")
                write(key, rescored_lattice(lattice, item.nbest, item.costs, first_pass, symbols))
            tally.done += 1
        lattices.finish()
        tally.finish()
