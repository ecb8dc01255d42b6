"""Train on generated segments through train-subclass-boost, under a limit on memory.

A thousand utterances' features are on disk, and an scp file names them again and again, each time with new neighbours.
"""

import re
import tempfile
from pathlib import Path

import click
import numpy as np
from measure import measure_stage
from table import show

from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.tables import write_table
from asrboost.nbest.segments import SEGMENTS

DISTINCT = 1000
LENGTH = 200


def generate(folder: Path, count: int) -> None:
    generator = np.random.default_rng(0)
    centres = 0.2 * generator.standard_normal((42, 380), np.float32)
    phones = generator.integers(2, 42, (DISTINCT, LENGTH))
    (folder / "phones").mkdir(exist_ok=True)
    (folder / "phones/silence.txt").write_text("p1\n")
    (folder / "phones.txt").write_text("<eps> 0\n" + "".join(f"p{phone} {phone}\n" for phone in range(1, 42)))
    with write_table(f"ark,scp:{folder}/feats.ark,{folder}/distinct.scp", MATRIX) as write:
        for index, row in enumerate(phones):
            write(f"u{index}", centres[row] + generator.standard_normal((LENGTH, 380), np.float32))
    targets = [line.split(" ", 1)[1] for line in (folder / "distinct.scp").read_text().splitlines()]
    keys = [f"u{index:07}" for index in range(count // LENGTH)]
    rows = np.zeros((LENGTH, 9), np.int32)
    (folder / "feats.scp").write_text("".join(f"{key} {targets[at % DISTINCT]}\n" for at, key in enumerate(keys)))
    rows[:, 3:7] = 3 * np.arange(LENGTH)[:, None] + np.arange(4)
    rows[:, 7] = 3 * LENGTH
    with write_table(folder / "segments.ark", SEGMENTS) as write_segments:
        for at, key in enumerate(keys):
            rows[:, 0] = phones[at % DISTINCT]
            rows[:, 1:3] = generator.integers(1, 42, (LENGTH, 2))
            write_segments(key, rows)


@click.command(help=__doc__)
@click.option("--samples", default=20_000_000, help="Generate so many segments.")
@click.option("--scorer", default="subclass", help="Train this scorer.")
@click.option("--max-memory", default="16G", help="Give the stage this limit.")
@click.option("--rounds", default=8, help="Run so many rounds, and extrapolate to 600.")
def main(samples: int, scorer: str, max_memory: str, rounds: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        generate(Path(name), samples)
        options = ("--scorer", scorer, "--rounds", rounds, "--max-memory", max_memory)
        tables = (f"ark:{name}/segments.ark", f"scp:{name}/feats.scp")
        cost = measure_stage("train-subclass-boost", *options, name, *tables, f"{name}/model")
    each = float(re.findall(r"a round took (\S+) s", cost.log)[0])
    before = cost.seconds - rounds * each
    show(f"Memory for {samples:,} segments, in GB", cost.megabytes / 1024)
    show("Seconds before the first round", before)
    show("Seconds for a round", each)
    show(f"Minutes for 600 rounds, extrapolated from {rounds}", (before + 600 * each) / 60)


if __name__ == "__main__":
    main()
