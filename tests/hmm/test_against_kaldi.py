import gzip
from pathlib import Path

import numpy as np
import pytest

from asrboost.kaldi.codecs import INT_VECTOR, MATRIX
from asrboost.kaldi.fst import read_fst
from asrboost.kaldi.gmm import read_gmm_model, write_gmm_model
from asrboost.kaldi.tree import read_tree, write_tree

from support import load, put, script


@pytest.mark.parametrize("name", ["mono", "tri1", "tri3", "chain_like"])
def test_model_and_tree_are_written_back_byte_for_byte(shared, name):
    folder = shared / "egs/an4/exp" / name
    write_gmm_model("final.mdl", *read_gmm_model(folder / "final.mdl"))
    write_tree("tree", read_tree(folder / "tree"))
    assert all(Path(file).read_bytes() == (folder / file).read_bytes() for file in ("final.mdl", "tree"))


def test_text_model_and_tree_equal_the_binary_ones(shared):
    assert read_tree(shared / "expected/an4/tri1.tree.txt.gz") == read_tree(shared / "egs/an4/exp/tri1/tree")
    text, binary = (
        read_gmm_model(shared / name)[1] for name in ("expected/an4/mono.mdl.txt.gz", "egs/an4/exp/mono/final.mdl")
    )
    np.testing.assert_allclose(text.scaled_means, binary.scaled_means, rtol=1e-6)


def test_lattices_are_written_back_byte_for_byte(stage, shared):
    path = shared / "egs/an4/exp/tri3/decode_dev/lat.1.gz"
    stage("copy-table", "--type", "lattice", f"ark:{path}", "ark:copy")
    assert Path("copy").read_bytes() == gzip.decompress(path.read_bytes())


@pytest.mark.parametrize(
    ("kind", "config", "name"),
    [
        ("mfcc", "--use-energy=false", "mfcc"),
        ("fbank", "--num-mel-bins=24", "fbank24"),
        ("plp", "--use-energy=false", "plp"),
    ],
)
def test_features_equal_kaldis(stage, an4, shared, tmp_path, kind, config, name):
    stage(
        "compute-features",
        "--type",
        kind,
        "--kaldi-config",
        put(tmp_path / "conf", config),
        "--part",
        "1/90",
        "data/dev",
        f"ark:{tmp_path}/ark",
    )
    ours = load(tmp_path / "ark", MATRIX)
    for key, features in load(shared / f"expected/an4/{name}.ark", MATRIX).items():
        np.testing.assert_allclose(ours[key], features, atol=2e-3)


def test_speaker_statistics_equal_kaldis(stage, an4, tmp_path):
    stage("sum-speaker-stats", "data/dev/utt2spk", "scp:data/dev/feats.scp", f"ark:{tmp_path}/ours")
    stage("copy-table", "scp:data/dev/cmvn.scp", f"ark:{tmp_path}/theirs")
    ours, theirs = (np.array(list(load(tmp_path / name, MATRIX).values())) for name in ("ours", "theirs"))
    np.testing.assert_allclose(ours, theirs, rtol=1e-5, atol=0.05)


def test_log_likelihoods_equal_kaldis(stage, an4, shared, tmp_path):
    stage("score-states", "--part", "1/189", "exp/tri1", "data/dev", f"ark:{tmp_path}/ark")
    ((key, expected),) = load(shared / "expected/an4/tri1.loglikes.ark", MATRIX).items()
    np.testing.assert_allclose(load(tmp_path / "ark", MATRIX)[key], expected, rtol=1e-4)


def test_alignments_equal_kaldis(an4, tmp_path):
    script("steps/align.sh", "data/train", "data/lang", "exp/tri3_ali", tmp_path / "ali")
    ours, theirs = (load(f"{folder}/ali.*.gz", INT_VECTOR) for folder in (tmp_path / "ali", "exp/tri3_ali"))
    assert np.concatenate([ours[key] == theirs[key] for key in theirs]).mean() > 0.999


@pytest.mark.parametrize(
    ("name", "weight", "errors", "own_graph"),
    [("tri1", 20, 145, False), ("tri1", 20, 145, True), ("chain_like", 7, 196, True)],
)
def test_decoding_makes_kaldis_errors(stage, an4, tmp_path, name, weight, errors, own_graph):
    graph = tmp_path if own_graph else f"exp/{name}/graph"
    if own_graph:
        stage("build-graph", "data/lang", f"exp/{name}", graph)
    stage("decode-speech", f"exp/{name}", f"{graph}/HCLG.fst", "data/dev", f"ark:{tmp_path}/lat")
    stage(
        "extract-nbest",
        "--n=1",
        "--acoustic-scale",
        1 / weight,
        f"exp/{name}/final.mdl",
        "data/lang/words.txt",
        f"ark:{tmp_path}/lat",
        tmp_path,
    )
    stage("rescore-nbest", tmp_path, tmp_path / "best")
    assert int(stage("score-wer", "data/dev/text", tmp_path / "best").out.split()[3]) == pytest.approx(errors, abs=3)


@pytest.mark.parametrize("corpus", ["an4", "speechocean762"])
def test_lang_folder_equals_kaldis(stage, shared, corpus):
    data = shared / "egs" / corpus / "data"
    stage("prepare-lang", data / "local/dict", "lang")
    for path in Path("lang").rglob("*"):
        theirs = data / path
        if path.suffix == ".fst":
            assert sorted(read_fst(path).arcs[:, :2].tolist()) == sorted(read_fst(theirs).arcs[:, :2].tolist())
        elif path.is_file():
            assert path.read_text().split() == theirs.read_text().split(), path
