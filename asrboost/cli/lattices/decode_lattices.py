from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage(
    "decode-lattices",
    "--weights lattice_weights.yaml --scores ngram=ark:ngram.arcs --lattices-out ark:rescored.gz expanded rescored",
)
@options.weights
@options.score_tables("--scores", "Add this scorer's table for the lattices.")
@options.list_length
@click.option(
    "--details", metavar="YAML", help="Also decode with and without each table, by this file of tune-weights."
)
@click.option("--lattices-out", metavar="WSPEC", help="Write the rescored lattices, in Kaldi's form.")
@click.option(
    "--split-like",
    type=options.PATH,
    metavar="DIR",
    help="Split those lattices as this decode folder's are. The * in --lattices-out stands for the job's number.",
)
@click.option(
    "--lists-out", metavar="WSPEC", help="Write each list as a lattice with the old costs, for rescore-lattices."
)
@click.argument("lattice_dir", type=options.PATH)
@click.argument("out_dir", type=options.PATH)
def command(lattice_dir: Path, out_dir: Path, **values: Any) -> None:
    """Add weighted scores to expanded lattices, choose their words by MBR, and draw N-best lists from them.

    OUT_DIR gets the lists as nbest, and each table summed over them as NAME.scores. The lists record the choices, so
    with the same weights rescore-nbest and write-ctm give the lattices' words and posteriors. In the rescored lattices
    the acoustic scorers are part of the acoustic costs, and the others part of the graph costs.
    """
    from asrboost.base.tally import Tally
    from asrboost.fusion.tuning_record import read_tuning
    from asrboost.lattice.folder import LatticeFolder
    from asrboost.rescorer.lattice_decoding import decode_folder, weights_for_lattices, write_lattices

    folder = LatticeFolder(lattice_dir)
    weights = weights_for_lattices(folder, values["weights"], values["scores"])
    others = []
    if values["details"]:
        tuning = read_tuning(Path(values["details"]), weights)
        others = [*tuning.alone.values(), *tuning.without.values()]
    tally = Tally()
    with write_lattices(values["lattices_out"], values["split_like"]) as write_lattice:
        outputs = (out_dir, write_lattice, values["lists_out"])
        decode_folder(folder, values["scores"], [weights, *others], values["count"], outputs, tally, progress)
