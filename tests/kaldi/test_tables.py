import gzip
import pickle
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest

from asrboost import InputError
from asrboost.kaldi.codecs import BY_NAME, MATRIX, SCALAR, SCORES, VECTOR
from asrboost.kaldi.lattice import FINAL
from asrboost.kaldi.lattice_io import from_arcs

from support import ROOT, load, put, save

MATRICES = {"b": np.arange(12, dtype="f4").reshape(4, 3), "発話": np.ones((1, 3), "f4"), "a": np.zeros((0, 0), "f4")}


def random_value(kind, generator):
    size = int(generator.integers(0, 5))
    eighths = generator.integers(-99, 99, (size, 3)) / 8
    arcs = [(state, state + 1, state, *eighths[state, :2], list(range(1, state + 1))) for state in range(size)]
    return {
        "matrix": eighths.astype("f4"),
        "vector": eighths.ravel().astype("f4"),
        "int-vector": generator.integers(-9, 9, size).astype("i4"),
        "int-pairs": generator.integers(0, 9, (size, 2)).astype("i4"),
        "scalar": size / 8,
        "scores": eighths.ravel().astype("f4"),
        "posterior": [[(index, row[index]) for index in range(frame % 3)] for frame, row in enumerate(eighths)],
        "lattice": from_arcs(0, [*arcs, (size, FINAL, 0, 0.5, 0.0, [7])]),
    }[kind]


def random_table(kind, seed):
    generator = np.random.default_rng(seed)
    save("table", BY_NAME[kind], {f"u{index}": random_value(kind, generator) for index in range(6)})
    return Path("table").read_bytes()


@pytest.mark.parametrize("kind", BY_NAME)
@pytest.mark.parametrize("seed", range(3))
def test_table_survives_a_trip_through_text(stage, kind, seed):
    original = random_table(kind, seed)
    stage("copy-table", "--type", kind, "ark:table", "ark,t:text")
    stage("copy-table", "--type", kind, "ark:text", "ark:again")
    assert Path("again").read_bytes() == original


@pytest.mark.parametrize("kind", BY_NAME)
@pytest.mark.parametrize("form", ["ark", "ark,t"])
def test_damaged_table_is_read_or_refused_and_never_crashes(stage, kind, form):
    random_table(kind, 0)
    stage("copy-table", "--type", kind, "ark:table", f"{form}:whole")
    whole = Path("whole").read_bytes()
    generator = np.random.default_rng(1)
    refused = 0
    for _ in range(150):
        damaged = bytearray(whole[: generator.integers(len(whole) // 2, 2 * len(whole))])
        damaged[generator.integers(len(damaged))] = generator.integers(256)
        try:
            load(put("damaged", bytes(damaged)), BY_NAME[kind])
        except InputError:
            refused += 1
    assert refused > 10


@pytest.mark.parametrize(
    "rspecifier",
    ["ark:my data.ark", "scp:index", "ark,s,cs,o:cat 'my data.ark' |", "ark:gzip -c 'my data.ark' |", "scp,p:index"],
)
def test_specifiers_give_the_same_table(stage, rspecifier):
    save("first", MATRIX, MATRICES)
    stage("copy-table", "ark:first", "ark,scp,f:my data.ark,index")
    stage("copy-table", rspecifier, "ark:| cat > copy")
    assert Path("copy").read_bytes() == Path("first").read_bytes()


@pytest.mark.parametrize(
    "text",
    [
        b"a\t1.5\r\n\r\nb   -2",
        b"\xef\xbb\xbfa 1.5\nb -2\n",
        "a 1.5\nb -2\n".encode("utf-16"),
        b"a tensor(1.5)\nb tensor(-2.)\n",
        gzip.compress(b"a 1.5\n", mtime=0) + gzip.compress(b"b -2\n", mtime=0),
    ],
)
def test_text_table_as_people_save_it(text):
    assert load(put("scores", text), SCALAR) == {"a": 1.5, "b": -2}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"a PKL" + pickle.dumps([1]), "pickle"),
        (b"a \0BFM " + struct.pack("<bibi", 4, 1 << 30, 4, 1 << 30), "limit of 2 GiB"),
        (b"a \0BFM " + struct.pack("<bibi", 4, 1 << 14, 4, 1 << 14), "truncated"),
        (b"a \0BFV " + struct.pack("<bif", 4, 1, 0), "a vector where a matrix belongs"),
        (b"a [ 1 ]\na [ 2 ]\n", "duplicate key a"),
        (b"a [ 1 2\n 3 ]\n", "row 2 has 1 values"),
        (gzip.compress(b"a [ 1 ]\n", mtime=0)[:-6], "truncated"),
    ],
)
def test_bad_archive_is_refused_and_leaves_no_output(stage, content, words):
    put("bad", content)
    stage("copy-table", "ark:bad", "ark,scp:out.ark,out.scp", fails=words)
    assert [path.name for path in Path().iterdir()] == ["bad"]


def test_truncated_archive_names_the_last_good_key(stage):
    save("whole", MATRIX, MATRICES)
    put("cut", Path("whole").read_bytes()[:-25])
    stage("copy-table", "ark:cut", "ark:out", fails="The last good key was b.")


@pytest.mark.parametrize(
    ("source", "target", "words"),
    [
        ("ark:no-such-program |", "ark:out", "status 127"),
        ("ark:(cat whole; exit 3) |", "ark:out", "status 3"),
        ("ark:cat missing | cat |", "ark:out", "status 1"),
        ("ark:whole", "ark:| exit 4", "status 4"),
        ("ark:whole", "ark:nowhere/out", "Make its folder first"),
        ("whole.ark", "ark:out", "Did you mean 'ark:whole.ark'"),
    ],
)
def test_failure_of_a_pipe_or_path_is_reported(stage, source, target, words):
    save("whole", MATRIX, MATRICES)
    stage("copy-table", source, target, fails=words)
    assert not Path("out").exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_full_disk_is_reported(stage):
    save("whole", MATRIX, MATRICES)
    stage("copy-table", "ark:whole", "ark:/dev/full", fails="No space left")


def test_permissive_scp_skips_only_the_bad_line(stage):
    put("one", " [ 1 ]\n")
    put("index", "a one\nb missing\nc one\n")
    stage("copy-table", "scp:index", "ark:out", fails="index:2: b")
    assert "WARNING" in stage("copy-table", "scp,p:index", "ark:out").err
    assert list(load("out", MATRIX)) == ["a", "c"]


def test_no_pipes_runs_no_command(stage):
    put("index", "a touch ran |\n")
    stage("copy-table", "--no-pipes", "scp:index", "ark:out", fails="--no-pipes forbids")
    assert not Path("ran").exists()


def test_reader_that_stops_early_is_no_error():
    save("big", MATRIX, {f"u{index}": np.zeros((100, 40), "f4") for index in range(100)})
    line = f"'{ROOT}/bin/copy-table' ark:big ark,t:- | head -n 1"
    done = subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "u0  [\n", "")


def test_scores_read_in_runs_are_those_read_one_by_one():
    generator = np.random.default_rng(0)
    widths = np.repeat(generator.choice([0, 1, 10, 46, 300], 40), generator.integers(1, 200, 40))
    wanted = {
        f"{'é' * (at % 97 == 0)}u-{at}": generator.normal(size=width).astype(np.float32)
        for at, width in enumerate(widths)
    }
    save("scores", VECTOR, wanted)
    found = load("scores", SCORES)
    assert list(found) == list(wanted) and all(np.array_equal(found[key], wanted[key]) for key in wanted)
