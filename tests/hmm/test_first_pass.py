"""Training, alignment and decoding on the toy experiment's synthetic tones."""

from pathlib import Path

import numpy as np
import pytest

from asrboost.base.threads import ThreadPool
from asrboost.hmm.estimate import accumulate
from asrboost.kaldi.codecs import INT_VECTOR, MATRIX, VECTOR
from asrboost.kaldi.gmm import Gmms
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.nbest.folder import read_aligned

from support import load, put, save, script

QUICK = ("--iterations", 10, "--gaussians", 40)


def test_trained_triphones_recognise_and_a_table_of_scores_decodes_alike(stage, trained):
    stage("decode-speech", "tri", "tri/graph/HCLG.fst", "data/test", "ark:lat")
    stage("score-states", "tri", "data/test", "ark:scores")
    stage("decode-speech", "tri", "tri/graph/HCLG.fst", "ark:scores", "ark:again")
    assert Path("again").read_bytes() == Path("lat").read_bytes()
    stage("extract-nbest", "tri/final.mdl", "lang/words.txt", "ark:lat", "nbest")
    stage("rescore-nbest", "nbest", "best")
    assert float(stage("score-wer", "data/test/text", "best").out.split()[1]) < 20  # Guessing gives 80.
    save("narrow", MATRIX, {"u": np.zeros((9, 2))})
    stage("decode-speech", "tri", "tri/graph/HCLG.fst", "ark:narrow", "ark:out", fails="u: the scores have 2 columns")
    stage(
        "decode-speech",
        "mono",
        "tri/graph/HCLG.fst",
        "data/test",
        "ark:out",
        fails="transition-ids that the model lacks",
    )


def test_threads_and_the_scale_of_the_weights_do_not_change_the_model(stage, trained):
    put("weights", "".join(f"{key} 4\n" for key in read_transcripts("data/train/text")))
    stage("train-gmm", *QUICK, "--num-threads", 3, "--weights", "ark:weights", "data/train", "lang", "again")
    assert Path("again/final.mdl").read_bytes() == Path("mono/final.mdl").read_bytes()


def test_frames_of_weight_zero_leave_no_trace(stage, trained):
    alignments = load("mono/ali.1.gz", INT_VECTOR)
    save("weights", VECTOR, {key: np.full(len(ids), float(key < "train5")) for key, ids in alignments.items()})
    triphones = ("train-gmm", "--iterations", 3, "--gaussians", 50, "--alignments", "mono")
    stage(*triphones, "--weights", "ark:weights", "data/train", "lang", "weighted")
    stage("copy-data", "--fold", "6/6", "--others", "data/train", "fewer")
    stage(*triphones, "fewer", "lang", "unweighted")
    assert Path("weighted/final.mdl").read_bytes() == Path("unweighted/final.mdl").read_bytes()
    stage(
        *triphones,
        "--weights",
        f"ark:{put('bad', 'train0-00 [ 1 1 ]')}",
        "data/train",
        "lang",
        "x",
        fails="train0-00 needs one weight",
    )


def test_a_weight_of_two_counts_a_frame_twice():
    generator = np.random.default_rng(0)
    gmms = Gmms.of([2, 1], np.array([0.5, 0.5, 1]), generator.normal(size=(3, 2)), np.ones((3, 2)))
    frames = generator.normal(size=(50, 2))
    pdfs = generator.integers(0, 2, 50)
    weights = generator.integers(0, 3, 50)
    weighted, repeated = np.zeros((2, 3, 5))
    with ThreadPool(2) as pool:
        accumulate(gmms, frames, pdfs, weights.astype(float), range(2), pool, weighted)
        ones = np.ones(weights.sum())
        accumulate(gmms, frames.repeat(weights, 0), pdfs.repeat(weights), ones, range(2), pool, repeated)
    np.testing.assert_allclose(weighted, repeated, atol=1e-5)
    np.testing.assert_allclose(weighted[2, 1:3], (weights * pdfs) @ frames, atol=1e-5)


def test_align_names_failures_counts_unknown_words_and_writes_times(trained):
    text = read_transcripts("data/test/text")
    text["test0-00"] = ["AE"] * 50
    text["test0-06"][1] = 'say"what'
    put("data/test/text", "".join(f"{key} {' '.join(words)}\n" for key, words in text.items()))
    done = script("steps/align.sh", "--nj", 9, "--textgrids", "data/test", "lang", "tri", "ali")
    assert "test0-00: no alignment" in done.stderr and 'became <UNK>: say"what' in done.stderr
    assert len(load("ali/ali.*.gz", INT_VECTOR)) == 39 and Path("ali/tree").exists()
    rows = [line.split() for line in Path("ali/ctm").read_text().splitlines()]
    assert [row[4] for row in rows] == [word for key in sorted(text)[1:] for word in text[key]]
    # Each utterance begins with six frames of silence.
    assert np.median([float(row[2]) for row in rows[::3]]) == pytest.approx(0.06, abs=0.021)
    grid = Path("ali/textgrids/test0-06.TextGrid").read_text()
    assert 'text = "say""what"' in grid and grid.count("IntervalTier") == 2
    script("steps/align.sh", "--max-lost", 0, "data/test", "lang", "tri", "ali", fails="too few utterances are left")


def test_every_hypothesis_is_aligned_and_keeps_its_rank(stage, trained):
    put("lists/text", f"test0-00-1 AE OU\ntest0-00-2 {'AE ' * 50}\ntest0-00-3 UE\n")
    for name in ("lm_cost", "ac_cost"):
        put(f"lists/{name}", "test0-00-1 1\ntest0-00-2 2\ntest0-00-3 3\n")
    stage(
        "align", "--max-lost", 0.5, "--nbest", "lists", "--nbest-out", "aligned", "tri", "lang", "data/test", "ark:ali"
    )
    assert list(load("ali", INT_VECTOR)) == ["test0-00-1", "test0-00-3"]
    ((nbest, paths),) = read_aligned(Path("aligned"))
    assert nbest.ranks == [1, 3] and nbest.lm_costs.tolist() == [1, 3]
    assert [(paths.segments[paths.path(index), 0] > 10).sum() for index in range(3)] == [4, 0, 2]


@pytest.mark.long
def test_folds_are_decoded_by_models_that_saw_neither_their_speakers_nor_their_text(trained):
    config = put("quick.yaml", "iterations: 3\ngaussians: 40\nrounds: 5\n")
    script("steps/decode.sh", "tri/graph", "data/dev", "tri/decode_dev")
    inputs = ("data/train", "lang", "tri", "data/dev", "tri/decode_dev")
    script("steps/train_rescorer.sh", "--scorers", "adaboost", "--error-segments", "--config", config, *inputs, "model")
    assert {nbest.utterance for nbest, _ in read_aligned(Path("model/folds/nbest"))} == set(
        read_transcripts("data/train/text")
    )
    assert "from 40 lists" in Path("model/log/error_segments.log").read_text()
    for fold in range(1, 5):
        seen, held = (read_transcripts(f"model/folds/{fold}/{name}/spk2utt") for name in ("train", "held_out"))
        assert held and not seen.keys() & held.keys()
        assert {key.split("-")[0] for key in load(f"model/folds/{fold}/tri/ali.1.gz", INT_VECTOR)} == set(seen)
        assert f"model/folds/{fold}/train/text" in Path(f"model/folds/{fold}/log/lm.log").read_text()


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ("--sample-frequency=16000", "8000 Hz, where 16000 belongs"),
        ("--num-mel-bins=200", "impossible"),
        ("--window-type=x", "impossible"),
        ("--vtln-warp=2", "cannot apply"),
    ],
)
def test_feature_options_that_do_not_fit_are_refused(stage, toy, config, words):
    stage("compute-features", "--kaldi-config", put("conf", config), "data/dev", "ark:out", fails=words)


def test_features_made_unlike_the_models_are_refused(stage, trained):
    put("tri/conf/mfcc.conf", "--sample-frequency=8000\n")
    put("data/test/conf/mfcc.conf", "--dither=1\n")
    stage(
        "score-states",
        "tri",
        "data/test",
        "ark:out",
        fails="--sample-frequency=16000.0, but the model was trained with 8000",
    )


def test_a_tree_with_an_impossible_pdf_is_refused(stage, trained):
    put("tri/tree", "ContextDependency 3 1 ToPdf CE 2147483647 EndContextDependency ")
    stage("build-graph", "lang", "tri", "graph", fails="tri/tree: the tree has a pdf above the limit")
