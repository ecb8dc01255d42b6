"""Time the four rerankers on generated lists of the paper's size.

Each stage runs whole, with the paper's settings: it reads the lists, counts errors and n-grams, trains and
saves. Then our SVM solver and scikit-learn's LinearSVC get the same pairs, with the reading left out.
"""

import tempfile
import time
import warnings
from collections import deque
from pathlib import Path

import click
import numpy as np
from measure import ROOT, measure_stage
from scipy.sparse import diags_array
from sklearn.svm import LinearSVC
from table import show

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
    # The recogniser has a bias for each word, which can be learnt.
    bias = np.random.default_rng(0).normal(0, 1.5, VOCABULARY)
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

    def objective(weights: Floats) -> float:
        return float(weights @ weights / 2 + COST * np.maximum(1 - pairs @ weights, 0).sum())

    started = time.perf_counter()
    epochs = solve(pairs, COST, np.zeros(pairs.shape[0]), 200, np.random.default_rng(0))
    ours = objective(deque(epochs, maxlen=1)[0])
    seconds = time.perf_counter() - started
    signs = np.resize([1.0, -1.0], pairs.shape[0])  # It wants two classes, so every other pair is turned round.
    signed = (diags_array(signs) @ pairs).tocsr()
    signed.indices = signed.indices.astype(np.int32)
    signed.indptr = signed.indptr.astype(np.int32)
    # The default tolerance asks for far more than our half per cent; 0.1 is liblinear's own default.
    peer = LinearSVC(C=COST, loss="hinge", fit_intercept=False, tol=0.1, random_state=0)
    started = time.perf_counter()
    with warnings.catch_warnings(record=True):
        peer.fit(signed, signs)
    show(
        f"The SVM's solver on {pairs.shape[0]:,} pairs, in seconds", seconds, "LinearSVC", time.perf_counter() - started
    )
    show("The objective that it reaches", ours, "LinearSVC", objective(peer.coef_[0]))


@click.command(help=__doc__)
@click.option("--utterances", default=84_498, help="Generate so many lists to train on.")
def main(utterances: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        generate(scratch / "dev", 500, 1)
        generate(scratch / "train", utterances, 2)
        lists = (scratch / "train", scratch / "train/ref", scratch / "dev", scratch / "dev/ref")
        for learner in LEARNERS:
            cost = measure_stage(f"train-{learner}", "--config", ROOT / PAPER, *lists, scratch / learner)
            show(f"`train-{learner}` on {utterances:,} lists of {HYPOTHESES}, in seconds", cost.seconds)
        compare_solvers(scratch / "train")


if __name__ == "__main__":
    main()
