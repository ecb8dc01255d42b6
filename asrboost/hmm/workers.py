"""Who makes the passes over a training set: threads of this process, or jobs on a queue."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.threads import ThreadPool
from asrboost.hmm.corpus import SCRATCH_FORMAT, Corpus
from asrboost.hmm.estimate import Stats
from asrboost.hmm.model import AcousticModel, save_model
from asrboost.hmm.passes import align_part, sum_part
from asrboost.kaldi.fst import Fst, read_fst, write_fst
from asrboost.kaldi.gmm import read_gmm_model
from asrboost.kaldi.submit import JOB, Runner
from asrboost.kaldi.tree import read_tree


class Workers(Protocol):
    def align(self, corpus: Corpus, model: AcousticModel) -> None:
        """Replace the corpus's alignment."""

    def sum(self, corpus: Corpus, model: AcousticModel) -> Stats:
        """Return the statistics of the corpus under its alignment."""


@dataclass(frozen=True)
class Threads:
    lexicon: Fst
    pool: ThreadPool

    def align(self, corpus: Corpus, model: AcousticModel) -> None:
        align_part(corpus, model, lambda: self.lexicon, 0, self.pool)

    def sum(self, corpus: Corpus, model: AcousticModel) -> Stats:
        return sum_part(corpus, model, 0, self.pool)


@dataclass(frozen=True)
class Jobs:
    """Each pass is an array of run-gmm-pass. They find the model beside the corpus, and leave their results there."""

    lexicon: Fst
    runner: str
    log_folder: Path

    def align(self, corpus: Corpus, model: AcousticModel) -> None:
        self._submit("align", corpus, model)

    def sum(self, corpus: Corpus, model: AcousticModel) -> Stats:
        self._submit("sum", corpus, model)
        stats = Stats.zeros(model)
        for part in range(corpus.parts):
            path = corpus.folder / f"stats.{part}"
            arrays = read_bundle(path, {SCRATCH_FORMAT: 1}).arrays
            stats.add(Stats(arrays["sums"], arrays["counts"], float(arrays["log_likelihood"][0])))
            path.unlink()
        return stats

    def _submit(self, task: str, corpus: Corpus, model: AcousticModel) -> None:
        if not (corpus.folder / "index").exists():
            corpus.save_index()
            write_fst(corpus.folder / "L.fst", self.lexicon)
        save_model(corpus.folder, model)
        words = ["--part", f"{JOB}/{corpus.parts}", task, str(corpus.folder)]
        Runner(self.runner).run(self.log_folder / f"{task}.{JOB}.log", "run-gmm-pass", words, corpus.parts)


def run_job(task: str, folder: Path, part: int) -> None:
    """Do the work of one of the ``Jobs``, which is counted from 0."""
    corpus = Corpus.load(folder)
    model = AcousticModel(read_tree(folder / "tree"), *read_gmm_model(folder / "final.mdl"))
    with ThreadPool(1) as pool:
        if task == "align":
            align_part(corpus, model, lambda: read_fst(folder / "L.fst"), part, pool)
            return
        stats = sum_part(corpus, model, part, pool)
    arrays = {"sums": stats.sums, "counts": stats.counts, "log_likelihood": np.array([stats.log_likelihood])}
    write_bundle(folder / f"stats.{part}", SCRATCH_FORMAT, 1, Bundle({}, arrays))
