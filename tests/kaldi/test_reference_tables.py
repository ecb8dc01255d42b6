"""Our readers and writers against the files that Kaldi wrote."""

import gzip
import re
from pathlib import Path

import numpy as np
import pytest

from asrboost.kaldi import transitions
from asrboost.kaldi.codecs import LATTICE, MATRIX
from asrboost.lattice._paths import Paths

from support import load

KINDS = {
    "matrix": "matrix",
    "vector": "vector",
    "ints": "int-vector",
    "pairs": "int-pairs",
    "post": "posterior",
    "scalar": "scalar",
    "lattice": "lattice",
}


@pytest.fixture
def tables(shared):
    return shared / "expected/tables"


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize(("form", "suffix"), [("ark", "ark"), ("ark,t", "txt")])
def test_copy_of_binary_table_equals_kaldis_bytes(stage, tables, name, form, suffix):
    stage("copy-table", "--type", KINDS[name], f"ark:{tables / name}.ark", f"{form}:copy")
    assert Path("copy").read_bytes() == (tables / f"{name}.{suffix}").read_bytes()


@pytest.mark.parametrize("name", ["matrix", "vector", "ints", "pairs", "post"])
def test_text_table_becomes_kaldis_binary(stage, tables, name):
    stage("copy-table", "--type", KINDS[name], f"ark:{tables / name}.txt", "ark:copy")
    assert Path("copy").read_bytes() == (tables / f"{name}.ark").read_bytes()


@pytest.mark.parametrize("method", ["CM", "CM2", "CM3"])
def test_compressed_matrices_expand_as_in_kaldi(tables, method):
    ours, theirs = (load(tables / f"matrix.{method}.{suffix}", MATRIX) for suffix in ("ark", "txt"))
    assert list(ours) == list(theirs)
    for key in ours:
        np.testing.assert_allclose(ours[key], theirs[key], rtol=1e-5, atol=1e-5)


def test_range_includes_its_end(stage, tables, monkeypatch):
    monkeypatch.chdir(tables)
    assert stage("copy-table", "scp:range.scp", "ark,t:-").out == Path("range.txt").read_text()


def test_object_without_a_key(stage, tables):
    assert (
        stage("copy-table", "--binary=false", tables / "global_cmvn.mat", "-").out
        == (tables / "global_cmvn.txt").read_text()
    )


@pytest.mark.parametrize("name", ["lattice.txt", "lattice.noncompact.ark"])
def test_every_form_of_a_lattice_has_the_same_paths(tables, name):
    other = load(tables / name, LATTICE)
    for key, lattice in load(tables / "lattice.ark", LATTICE).items():
        words, costs, ids, _ = Paths(lattice).n_best(5, 0.05, 0)
        found = Paths(other[key]).n_best(5, 0.05, 0)
        assert found[0] == words and np.array_equal(found[2], ids)
        np.testing.assert_allclose(found[1], costs, rtol=1e-5)


@pytest.mark.parametrize("name", ["tri1", "chain_like"])
def test_transition_ids_mean_what_kaldi_says(shared, name):
    model = transitions.load_transition_model(shared / f"egs/an4/exp/{name}/final.mdl")
    seen = 0
    for line in (
        gzip.decompress((shared / f"expected/an4/{name}.transitions.txt.gz").read_bytes()).decode().splitlines()
    ):
        if line.startswith("Transition-state"):
            state, *pdfs = map(int, re.findall(r"(?:hmm-state|pdf) = (\d+)", line))
            continue
        index, probability, target = re.match(r" Transition-id = (\d+) p = (\S+) \[(?:\d+ -> (\d+))?", line).groups()
        row = model.table[int(index)]
        expected = (state, int(target or state), pdfs[0] if target else pdfs[-1])
        assert tuple(row[[transitions.HMM_STATE, transitions.TARGET, transitions.PDF]]) == expected
        assert np.exp(model.log_probs[int(index)]) == pytest.approx(float(probability), rel=1e-4)
        seen += 1
    assert seen == len(model.table) - 1


def test_text_model_equals_binary_model(shared):
    text = transitions.load_transition_model(shared / "expected/an4/mono.mdl.txt.gz")
    assert np.array_equal(text.table, transitions.load_transition_model(shared / "egs/an4/exp/mono/final.mdl").table)
