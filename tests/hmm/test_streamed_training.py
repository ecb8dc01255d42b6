"""train-gmm on more frames than it holds at once, and as jobs."""

from pathlib import Path

import numpy as np
import pytest

from asrboost.base.threads import ThreadPool
from asrboost.first_pass import gmm_training
from asrboost.hmm import passes
from asrboost.hmm.corpus import Corpus, Utterance
from asrboost.hmm.estimate import Stats, accumulate
from asrboost.hmm.model import AcousticModel
from asrboost.kaldi.codecs import INT_VECTOR
from asrboost.kaldi.gmm import read_gmm_model
from asrboost.kaldi.transitions import PDF
from asrboost.kaldi.tree import read_tree

from support import load, put, script

TRIPHONES = ("--iterations", 2, "--gaussians", 50, "--leaves", 30, "--min-gain", 9)


def test_jobs_go_through_the_runner_and_give_the_same_model(stage, trained):
    stage("train-gmm", *TRIPHONES, "--alignments", "mono", "data/train", "lang", "local")
    put("runner", '#!/bin/sh\necho "$1 $4 ${10}" >>calls\nexec "$ASRBOOST" run-jobs "$@"\n').chmod(0o755)
    put("config", "iterations: 2\ngaussians: 50\nleaves: 30\nmin-gain: 9\n")
    options = ("--config", "config", "--cmd", "./runner", "--nj", 3, "--alignments", "mono")
    script("steps/train_gmm.sh", *options, "data/train", "lang", "my JOB's")
    assert Path("calls").read_text().splitlines() == [
        f"JOB_=1:3 run-gmm-pass {task}" for task in ("sum", "sum", "align")
    ]
    for name in ("final.mdl", "tree", "ali.1.gz"):
        assert Path("my JOB's", name).read_bytes() == Path("local", name).read_bytes()
    assert not Path("my JOB's/.training").exists()


def test_a_runner_that_fails_leaves_no_model(stage, trained):
    stage("train-gmm", "--cmd", "false", "data/train", "lang", "new", fails="jobs of run-gmm-pass failed")
    assert [path.name for path in Path("new").rglob("*")] == ["log"]


@pytest.mark.parametrize("seed", range(3))
def test_the_statistics_of_many_blocks_do_not_depend_on_the_jobs(trained, monkeypatch, seed):
    model = AcousticModel(read_tree("tri/tree"), *read_gmm_model("tri/final.mdl"))
    generator = np.random.default_rng(seed)
    lengths = generator.integers(1, 200, 30)
    frames = generator.normal(size=(lengths.sum(), model.gmms.precisions.shape[1])) * 10.0 ** generator.integers(-2, 2)
    weights = generator.random(len(frames))
    ids = generator.integers(len(model.transitions.table), size=len(frames))
    cuts = np.cumsum(lengths)[:-1]
    utterances = [Utterance([1], *pair) for pair in zip(np.split(frames, cuts), np.split(weights, cuts), strict=True)]
    monkeypatch.setattr(passes, "BLOCK", 500)
    totals = []
    with ThreadPool(1) as pool:
        for parts in (1, 4, 30):
            corpus = Corpus.write(Path(f"{parts}"), utterances, parts)
            totals.append(Stats.zeros(model))
            for part in range(parts):
                corpus.write_alignment(part, (ids[corpus.span(index)] for index in corpus.part(part)))
            for part in range(parts):
                totals[-1].add(passes.sum_part(corpus, model, part, pool))
        used = weights / weights.mean() * (ids > 0)
        pdfs = model.transitions.table[ids, PDF]
        whole = Stats.zeros(model).sums
        accumulate(model.gmms, frames.astype(np.float32), pdfs, used, range(model.gmms.num_pdfs), pool, whole)
    for other in totals[1:]:
        assert np.array_equal(other.sums, totals[0].sums) and np.array_equal(other.counts, totals[0].counts)
    np.testing.assert_allclose(totals[0].sums, whole, rtol=1e-3, atol=1e-4 * np.abs(whole).max())
    np.testing.assert_allclose(totals[0].counts, np.bincount(ids, used, len(totals[0].counts)), rtol=1e-5)


def test_monophones_from_a_sample_align_all_the_speech(stage, trained, monkeypatch):
    monkeypatch.setattr(gmm_training, "_SAMPLE_FRAMES", 1)
    done = stage("train-gmm", "--iterations", 4, "--gaussians", 40, "data/train", "lang", "sampled")
    assert "training on " in done.err
    assert load("sampled/ali.1.gz", INT_VECTOR).keys() == load("mono/ali.1.gz", INT_VECTOR).keys()
