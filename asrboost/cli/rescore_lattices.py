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
    from asrboost.kaldi.codecs import LATTICE
    from asrboost.kaldi.symbols import read_symbols
    from asrboost.kaldi.tables import TableLookup, write_table
    from asrboost.nbest.folder import first_pass_weights, read_nbest
    from asrboost.nbest.fusion import fused_totals, join_scores, rank, weights_for
    from asrboost.nbest.lattices import rescored_lattice

    tuned, first_pass, symbols = (
        weights_for(nbest_dir, weights, scores),
        first_pass_weights(nbest_dir),
        read_symbols(words_txt),
    )
    lattices, tally = TableLookup(lattice_rspec, LATTICE), Tally()
    with write_table(lattice_wspec, LATTICE) as write:
        for nbest, columns in progress(join_scores(read_nbest(nbest_dir), scores)):
            totals = fused_totals(nbest, columns, tuned)
            costs = totals.max() - totals + 0.001
            costs[rank(nbest, columns, tuned)] = 0  # It may have won by its risk, or in a tie.
            with located(f"{lattice_rspec}: {nbest.utterance}"):
                if (lattice := lattices.pop(nbest.utterance)) is None:
                    raise InputError("there is a list but no lattice. Give the lattices that the lists were made from.")
                write(nbest.utterance, rescored_lattice(lattice, nbest, costs, first_pass, symbols))
            tally.done += 1
        lattices.finish()
        tally.finish()
