"""LDA, MLLT and fMLLR find the transforms that made the data."""

from pathlib import Path

import numpy as np
import pytest

from asrboost.hmm.likelihoods import Likelihoods
from asrboost.hmm.transforms import FmllrStats, LdaStats, Occupancy, estimate_mllt
from asrboost.kaldi.codecs import INT_VECTOR, MATRIX
from asrboost.kaldi.datadir import read_speakers, split_speakers
from asrboost.kaldi.gmm import Gmms
from asrboost.kaldi.lattice import FINAL
from asrboost.kaldi.lattice_io import from_arcs
from asrboost.lattice.alignments import frame_posteriors

from support import load, put, script

SMALL = ("--iterations", 6, "--gaussians", 50, "--leaves", 30, "--min-gain", 9)


def sample(seed, count=20_000):
    """Return eight pdfs of one Gaussian in four dimensions, and frames drawn from them."""
    generator = np.random.default_rng(seed)
    means, variances = generator.normal(0, 3, (8, 4)), generator.uniform(0.2, 3, (8, 4))
    pdfs = generator.integers(8, size=count)
    frames = generator.normal(means[pdfs], np.sqrt(variances[pdfs]))
    return generator, means, variances, pdfs, frames


@pytest.mark.parametrize("seed", range(3))
def test_fmllr_undoes_an_affine_map_and_the_prior_holds_it_back(seed):
    generator, means, variances, pdfs, frames = sample(seed)
    gmms = Gmms.of([1] * 8, np.ones(8), means, variances)
    wanted = np.eye(4, 5) + generator.normal(0, 0.2, (4, 5))
    heard = (frames - wanted[:, 4]) @ np.linalg.inv(wanted[:, :4]).T
    stats = FmllrStats.prior(gmms, 1)
    np.testing.assert_allclose(stats.estimate(wanted), np.eye(4, 5), atol=1e-3)
    stats.add(gmms, Likelihoods(gmms), frames, heard, Occupancy(np.arange(len(pdfs)), pdfs, np.ones(len(pdfs))))
    np.testing.assert_allclose(stats.estimate(), wanted, atol=0.04)


def test_mllt_undoes_a_mixing_of_dimensions():
    generator, _, _, pdfs, frames = sample(0)
    mixing = np.eye(4) + generator.normal(0, 0.3, (4, 4))
    mixed, total = frames @ mixing.T, np.eye(4)
    for _ in range(8):
        moved = mixed @ total.T
        groups = [moved[pdfs == pdf] for pdf in range(8)]
        gmms = Gmms.of([1] * 8, np.ones(8), np.array([x.mean(0) for x in groups]), np.array([x.var(0) for x in groups]))
        total = estimate_mllt(Likelihoods(gmms), moved, pdfs, np.ones(len(pdfs))) @ total
    undone = np.sort(np.abs(total @ mixing), axis=1)
    assert (undone[:, -2] < 0.1 * undone[:, -1]).all()


def test_lda_keeps_the_direction_that_tells_the_classes_apart_at_unit_variance():
    generator = np.random.default_rng(0)
    classes = generator.integers(3, size=9000)
    frames = generator.normal(0, [9, 0.5, 3], (9000, 3)) + np.outer(classes, [0, 1, 0])
    stats = LdaStats(4, 3)
    stats.add(frames, classes)
    np.testing.assert_allclose(np.abs(stats.estimate(1)), [[0, 2, 0]], atol=0.04)


def test_a_lattices_frame_posteriors():
    arcs = [(0, 1, 1, 0, 0, [1, 2]), (0, 1, 2, 0, 10 * np.log(3), [3, 4]), (1, FINAL, 0, 5, 5, [5])]
    frames, ids, posteriors = frame_posteriors(from_arcs(0, arcs), 0.1)
    assert (frames.tolist(), ids.tolist()) == ([0, 1, 0, 1, 2], [1, 2, 3, 4, 5])
    np.testing.assert_allclose(posteriors, [0.75, 0.75, 0.25, 0.25, 1], rtol=1e-5)


def test_adapted_decoding_undoes_what_a_new_speaker_does_to_the_features(stage, trained):
    stage("train-gmm", *SMALL, "--lda", "--lda-dimension", 8, "--alignments", "tri", "data/train", "lang", "lda")
    stage("train-gmm", *SMALL, "--sat", "--alignments", "lda", "data/train", "lang", "sat")
    stage(
        "train-gmm",
        *SMALL,
        "--sat",
        "--cmd",
        "asrboost run-jobs",
        "--nj",
        2,
        "--alignments",
        "lda",
        "data/train",
        "lang",
        "jobs",
    )
    for name in ("final.mdl", "final.alimdl", "trans.1"):
        assert Path("sat", name).read_bytes() == Path("jobs", name).read_bytes()
    assert {matrix.shape for matrix in load("sat/trans.1", MATRIX).values()} == {(8, 9)}
    stage("build-graph", "lang", "sat", "sat/graph")
    put("data/test/utt2spk", "".join(f"{key} test0\n" for key in read_speakers("data/test/utt2spk")))
    offset = np.zeros((2, 14))
    offset[0, [2, 4, 13]] = [6, -6, 9]
    put("data/test/cmvn.mat", MATRIX.pack(offset, True))
    errors = []
    for fmllr in ("false", "true"):
        script("steps/decode.sh", "--nj", 2, "--fmllr", fmllr, "sat/graph", "data/test", "sat/decode")
        tuned = stage("tune-first-pass", "lang/words.txt", "ark:sat/decode/lat.*.gz", "data/test/text", "weights")
        errors.append(int(tuned.err.split(" errors")[0].split()[-1]))
    assert errors[1] < errors[0] / 2


def test_speakers_are_dealt_out_to_even_the_utterances():
    speakers = {
        f"{name}{number}": name for name, count in zip("abcd", (1, 1, 1, 9), strict=True) for number in range(count)
    }
    assert split_speakers(speakers, 2) == [["a", "b", "c"], ["d"]]


def test_speakers_are_dealt_out_as_in_kaldis_own_alignments(an4):
    speakers = read_speakers("data/train/utt2spk")
    theirs = [sorted({speakers[key] for key in load(f"exp/tri1_ali/ali.{job}.gz", INT_VECTOR)}) for job in (1, 2)]
    assert split_speakers(speakers, 2) == theirs
