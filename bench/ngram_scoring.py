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
        print(f"{len(model):,} n-grams, and {LISTS} lists of {HYPOTHESES}")
    elif job:
        print(json.dumps(time_one(*job)))
    else:
        with tempfile.TemporaryDirectory() as folder:
            arpa = Path(folder, "lm.arpa")
            print(in_own_process("--words", words, "--job", "write", arpa), end="")
            print("reader    load, s  peak, MB  score, s  log probability")
            for name in ("asrboost", "KenLM"):
                loading, megabytes, scoring, total = json.loads(in_own_process("--job", name, arpa)).values()
                print(f"{name:8} {loading:8.1f} {megabytes:9.0f} {scoring:9.3f} {total:16.0f}")


if __name__ == "__main__":
    main()
