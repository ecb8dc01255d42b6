"""Tune the default scorers' tables on 4,000 generated lists of 1000 hypotheses, and print the time and memory."""

import tempfile
from contextlib import ExitStack
from pathlib import Path

import click
import numpy as np
from measure import measure_stage
from table import show

from asrboost.fusion.weights import Weights
from asrboost.kaldi.codecs import VECTOR
from asrboost.kaldi.tables import write_table
from asrboost.kaldi.transcripts import format_transcript
from asrboost.nbest.folder import NBest, write_nbest
from asrboost.rescorer.choice import default_names
from asrboost.scorers import all_scorers

HYPOTHESES = 1000
WORDS = 20
CONFUSABLE_WORDS = 10
WIDTHS = {name: len(scorer.columns) for name, scorer in all_scorers().items() if name in default_names(False)}


def generate(folder: Path, count: int) -> None:
    """Ten words of a sentence have a competitor. Each column of a table is a noisy opinion on those ten choices."""
    generator = np.random.default_rng(0)
    names = np.array([f"word{index}" for index in range(70_000)], object)
    choices = (np.arange(1 << CONFUSABLE_WORDS)[:, None] >> np.arange(CONFUSABLE_WORDS) & 1).astype(bool)
    with ExitStack() as stack:
        write = stack.enter_context(write_nbest(folder / "nbest", Weights(), aligned=False))
        references = stack.enter_context((folder / "ref").open("wb"))
        tables = {name: stack.enter_context(write_table(folder / name, VECTOR)) for name in WIDTHS}
        for index in range(count):
            said, heard = generator.choice(names, (2, WORDS))
            costs = choices @ generator.normal(1.5, 2, CONFUSABLE_WORDS)
            best = np.argsort(costs)[:HYPOTHESES]
            is_wrong = np.pad(choices[best], ((0, 0), (0, WORDS - CONFUSABLE_WORDS)))
            sentences = np.asarray(np.where(is_wrong, heard, said)).tolist()
            nbest = NBest(f"u{index:05}", list(range(1, HYPOTHESES + 1)), sentences, np.zeros(HYPOTHESES), costs[best])
            write(nbest, None)
            references.write(format_transcript(nbest.utterance, said))
            for name, width in WIDTHS.items():
                scores = choices[best] @ generator.normal(-0.2, 1, (CONFUSABLE_WORDS, width))
                for key, row in zip(nbest.keys, scores.astype(np.float32), strict=True):
                    tables[name](key, row)


@click.command(help=__doc__)
@click.option("--lists", default=4000, help="Generate so many lists.")
def main(lists: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        generate(folder, lists)
        tables = [f"--scores={table}=ark:{folder / table}" for table in WIDTHS]
        cost = measure_stage("tune-weights", *tables, folder / "nbest", folder / "ref", folder / "weights")
    show(
        f"`tune-weights` for {sum(WIDTHS.values())} columns on {lists:,} lists of {HYPOTHESES:,}, in seconds",
        cost.seconds,
    )
    show("Its memory, in MB", cost.megabytes)


if __name__ == "__main__":
    main()
