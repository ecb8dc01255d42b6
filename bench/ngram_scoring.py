"""Load a large ARPA model and score lists with it, beside KenLM. The text and the lists are generated."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click
import numpy as np
from table import show

from asrboost.lm.arpa import read_arpa, write_arpa
from asrboost.lm.estimate import estimate_ngrams

VOCABULARY = 200_000
LENGTH = 15
LISTS = 2000
HYPOTHESES = 100


def sentences(count: int, seed: int) -> list[list[str]]:
    """Draw words by Zipf's law."""
    names = np.array([f"word{rank}" for rank in range(VOCABULARY)], object)
    draws = VOCABULARY ** np.random.default_rng(seed).random((count, LENGTH))
    return names[draws.astype(int) - 1].tolist()


def lists() -> list[list[list[str]]]:
    """Each hypothesis differs from its list's sentence in two words."""
    generator = np.random.default_rng(1)
    made = []
    for said, heard in zip(sentences(LISTS, 2), sentences(LISTS, 3), strict=True):
        changes = generator.integers(LENGTH, size=(HYPOTHESES, 2)).tolist()
        made.append([[(heard if at in change else said)[at] for at in range(LENGTH)] for change in changes])
    return made


def time_one(name: str, arpa: str) -> dict[str, float]:
    started = time.process_time()
    if name == "KenLM":
        import kenlm

        model = kenlm.Model(arpa)
    else:
        model = read_arpa(arpa)
    loading = time.process_time() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    hypotheses = lists()
    texts = [" ".join(words) for rows in hypotheses for words in rows]
    started = time.process_time()
    if name == "KenLM":
        total = np.log(10) * sum(map(model.score, texts))
    else:
        total = sum(model.score(rows)[:, 0].sum() for rows in hypotheses)
    return {"loading": loading, "megabytes": megabytes, "scoring": time.process_time() - started, "total": total}


def in_own_process(*arguments: object) -> str:
    command = [sys.executable, __file__, *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@click.command(help=__doc__)
@click.option("--words", default=9_000_000, help="Train the 4-gram on so many words.")
@click.option("--job", nargs=2, hidden=True)
def main(words: int, job: tuple[str, str] | None) -> None:
    if job and job[0] == "write":
        model = estimate_ngrams(sentences(words // LENGTH, 0), ["<unk>"], 4)
        write_arpa(job[1], model)
        print(len(model))
    elif job:
        print(json.dumps(time_one(*job)))
    else:
        with tempfile.TemporaryDirectory() as folder:
            arpa = Path(folder, "lm.arpa")
            count = int(in_own_process("--words", words, "--job", "write", arpa))
            ours, theirs = (json.loads(in_own_process("--job", name, arpa)) for name in ("asrboost", "KenLM"))
        if not np.isclose(ours["total"], theirs["total"], rtol=1e-4):
            raise SystemExit(f"the log probabilities differ: {ours['total']} here, and {theirs['total']} by KenLM")
        for name, measure in {
            "loading": f"Loading an ARPA model of {count / 1e6:.0f} million n-grams, in seconds",
            "megabytes": "Its memory, in MB",
            "scoring": f"Scoring {LISTS * HYPOTHESES:,} hypotheses, in seconds",
        }.items():
            show(measure, ours[name], "KenLM", theirs[name])


if __name__ == "__main__":
    main()
