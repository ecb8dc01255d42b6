"""Time the four rerankers on generated lists of the paper's size, beside the release's.

Each stage runs whole, with the paper's settings: it reads the lists, counts errors and n-grams, trains and
saves. Then our SVM solver and scikit-learn's LinearSVC get the same pairs, with the reading left out.
"""

import tempfile
import time
import warnings
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import click
import numpy as np
from measure import Cost, measure_stage
from release import both_trees
from scipy.sparse import diags_array
from sklearn.svm import LinearSVC

from asrboost.base.arrays import Floats
from asrboost.base.tally import Tally
from asrboost.fusion.scored_lists import read_scored_lists
from asrboost.fusion.weights import Weights
from asrboost.kaldi.transcripts import format_transcript
from asrboost.metrics.wer import Metric
from asrboost.nbest.folder import write_nbest
from asrboost.nbest.formats.hypotheses import ranked_list
from asrboost.rerank.ngrams import NgramCounter, Ngrams
from asrboost.rerank.ranksvm import solve, svm_pairs
from asrboost.rerank.sample import training_sample
from asrboost.rerank.train import LEARNERS

PAPER = "conf/paper/nbest-reranking.yaml"
VOCABULARY = 60_000
HYPOTHESES = 20
CONFUSABLE_WORDS = 7
COST = 0.1


def generate(folder: Path, count: int, seed: int) -> None:
    """Sentences have 8 to 20 Zipf-distributed words. Seven of them have a competitor, which a list takes in turns."""
    generator = np.random.default_rng(seed)
    words = np.array([f"w{index}" for index in range(VOCABULARY)], object)
    cumulative = np.cumsum(1 / np.arange(1, VOCABULARY + 1))
    bias = np.random.default_rng(0).normal(
        0, 1.5, VOCABULARY
    )  # The recogniser's bias for each word, which can be learnt.
    choices = (np.arange(1 << CONFUSABLE_WORDS)[:, None] >> np.arange(CONFUSABLE_WORDS) & 1).astype(bool)
    with write_nbest(folder, Weights(), aligned=False) as write, open(folder / "ref", "wb") as references:
        for index in range(count):
            drawn = np.searchsorted(
                cumulative, generator.random(generator.integers(8, 21) + CONFUSABLE_WORDS) * cumulative[-1]
            )
            spoken = drawn[CONFUSABLE_WORDS:]
            competitors = drawn[:CONFUSABLE_WORDS]
            places = generator.choice(len(spoken), CONFUSABLE_WORDS, replace=False)
            scores = choices @ (bias[competitors] - bias[spoken[places]] + generator.normal(-1.5, 2, CONFUSABLE_WORDS))
            best = np.argsort(-scores)[:HYPOTHESES]
            sentences = np.tile(spoken, (HYPOTHESES, 1))
            sentences[:, places] = np.where(choices[best], competitors, spoken[places])
            write(ranked_list(f"u{index:06}", words[sentences].tolist(), scores[best].tolist()), None)
            references.write(format_transcript(f"u{index:06}", list(words[spoken])))


def compare_solvers(folder: Path) -> None:
    """Print the seconds and the objective of our SVM solver and of LinearSVC, on the same pairs."""
    lists = read_scored_lists(folder, folder / "ref", {}, Metric(), Tally())
    pairs = svm_pairs(training_sample(lists, NgramCounter(Ngrams(2, characters=False, binary=False)), 1)[0]).astype(
        np.float64
    )

    def report(name: str, started: float, weights: Floats) -> None:
        seconds = time.perf_counter() - started
        objective = weights @ weights / 2 + COST * np.maximum(1 - pairs @ weights, 0).sum()
        print(name, *pairs.shape, f"{seconds:.1f}", f"{objective:.1f}", sep="\t", flush=True)

    started = time.perf_counter()
    epochs = solve(pairs, COST, np.zeros(pairs.shape[0]), 200, np.random.default_rng(0))
    last_weights = deque(epochs, maxlen=1)[0]
    report("ranksvm", started, last_weights)
    signs = np.resize([1.0, -1.0], pairs.shape[0])  # It wants two classes, so every other pair is turned round.
    signed = (diags_array(signs) @ pairs).tocsr()
    signed.indices = signed.indices.astype(np.int32)
    signed.indptr = signed.indptr.astype(np.int32)
    # The default tolerance asks for far more than our half per cent; 0.1 is liblinear's own default.
    for tolerance in (0.1, 1.0):
        started = time.perf_counter()
        with warnings.catch_warnings(record=True):
            peer = LinearSVC(C=COST, loss="hinge", fit_intercept=False, tol=tolerance, random_state=0).fit(
                signed, signs
            )
        report(f"LinearSVC, tol {tolerance}", started, peer.coef_[0])


def time_learner(scratch: Path, tree: Path, learner: str) -> Cost:
    lists = (scratch / "train", scratch / "train/ref", scratch / "dev", scratch / "dev/ref")
    return measure_stage(f"train-{learner}", "--config", tree / PAPER, *lists, scratch / learner, tree=tree)


@click.command(help=__doc__)
@click.option("--utterances", default=84_498)
@click.option("--jobs", default=1, help="Run so many learners at a time. Each uses one core.")
@click.option("--solvers/--no-solvers", default=True, help="Compare the SVM solvers too.")
def main(utterances: int, jobs: int, solvers: bool) -> None:
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(jobs) as pool:
        scratch = Path(name)
        generate(scratch / "dev", 500, 1)
        generate(scratch / "train", utterances, 2)
        old, new = (list(pool.map(partial(time_learner, scratch, tree), LEARNERS)) for tree in both_trees().values())
        print(f"{utterances} generated lists of {HYPOTHESES}")
        print("learner", "ratio", *(f"{commit}: seconds\tMB\terrors" for commit in both_trees()), sep="\t")
        for learner, *costs in zip(LEARNERS, old, new, strict=True):
            figures = (f"{cost.seconds:.0f}\t{cost.megabytes:.0f}\t{cost.log.split()[-1]}" for cost in costs)
            print(learner, f"{costs[0].seconds / costs[1].seconds:.1f}", *figures, sep="\t", flush=True)
        if solvers:
            print("solver", "pairs", "features", "seconds", "objective", sep="\t")
            compare_solvers(scratch / "train")


if __name__ == "__main__":
    main()
