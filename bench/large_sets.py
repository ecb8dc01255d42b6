"""Train on generated segments through train-subclass-boost, under a limit on memory, beside the release.

A thousand utterances' features are on disk, and an scp file names them again and again, each time with new neighbours.
"""

import re
import tempfile
from itertools import product
from pathlib import Path

import click
import numpy as np
from measure import measure_stage
from release import both_trees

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
@click.option("--samples", multiple=True, default=(20_000_000,))
@click.option("--scorer", multiple=True, default=("subclass",))
@click.option("--max-memory", default="16G")
@click.option("--rounds", default=8, help="Run so many. The dense search's rounds all cost the same.")
def main(samples: tuple[int, ...], scorer: tuple[str, ...], max_memory: str, rounds: int) -> None:
    print("segments", "scorer", "commit", "MB", "start-up s", "s a round", "minutes for 600", sep="\t")
    for count in samples:
        with tempfile.TemporaryDirectory() as name:
            generate(Path(name), count)
            for kind, (commit, tree) in product(scorer, both_trees().items()):
                options = ("--scorer", kind, "--rounds", rounds, "--max-memory", max_memory)
                tables = (f"ark:{name}/segments.ark", f"scp:{name}/feats.scp")
                cost = measure_stage("train-subclass-boost", *options, name, *tables, f"{name}/model", tree=tree)
                each = float(re.findall(r"a round took (\S+) s", cost.log)[0])
                before = cost.seconds - rounds * each
                figures = (round(cost.megabytes), round(before), each, f"{(before + 600 * each) / 60:.1f}")
                print(count, kind, commit, *figures, sep="\t", flush=True)


if __name__ == "__main__":
    main()
