import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
from toy import LEXICON, make_experiment

from asrboost.base.policy import policy
from asrboost.cli.main import run

from support import SHARED, put


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests of whole recipes and steps are slow. They start first, so that short ones fill the time beside them."""
    for item in items:
        if item.path.parent.name in ("recipes", "steps") or item.get_closest_marker("long"):
            item.add_marker("slow")
        if item.path.name in ("test_papers.py", "test_paper_scripts.py") and item.get_closest_marker("slow"):
            item.add_marker("long")
    items.sort(key=lambda item: item.path.parent.name != "recipes")


@dataclass
class Result:
    status: int
    out: str
    err: str


@pytest.fixture
def stage(capfd):
    """Run a stage in this process. It must succeed, unless ``fails`` gives words of its error."""

    def call(*arguments, fails=None):
        capfd.readouterr()
        result = Result(run([str(argument) for argument in arguments]), *capfd.readouterr())
        assert (result.status != 0) == (fails is not None), result.err
        assert (fails or "") in result.err
        return result

    yield call
    policy.encoding, policy.pipes = None, True


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def rounding_of_the_releases(request, monkeypatch):
    """Run the steps of tests/stored with OpenBLAS's AVX2 kernels, which round as the stored outputs were rounded.

    With its AVX-512 kernels, a confidence moves by 0.013, in the release's own code too.
    """
    processor = Path("/proc/cpuinfo")
    if request.path.parent.name == "stored" and processor.exists() and "avx2" in processor.read_text().split():
        monkeypatch.setenv("OPENBLAS_CORETYPE", "Haswell")


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "expected").is_dir():
        pytest.skip("needs Kaldi's reference outputs and the corpora in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def an4_copy(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("egs") / "an4"
    subprocess.run([shared / "tools/lay-egs", "an4", folder], check=True, capture_output=True)
    return folder


@pytest.fixture
def an4(an4_copy, in_scratch_folder, monkeypatch):
    """Work in Kaldi's AN4 experiment."""
    monkeypatch.chdir(an4_copy)
    return an4_copy


@pytest.fixture(scope="session")
def toy_copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy")
    make_experiment(folder)
    return folder


@pytest.fixture
def toy(toy_copy, tmp_path):
    """Work in a fresh copy of a small experiment whose phones are synthetic tones."""
    shutil.copytree(toy_copy, tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.fixture(scope="session")
def trained_copy(toy_copy, tmp_path_factory):
    folder = shutil.copytree(toy_copy, tmp_path_factory.mktemp("trained") / "toy")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        put("lexicon", LEXICON)
        for line in [
            "prepare-lang lexicon lang",
            "train-ngram lang data/train/text lm.arpa",
            "prepare-lang --arpa lm.arpa lexicon lang",
            "train-gmm --iterations 10 --gaussians 40 data/train lang mono",
            "train-gmm --iterations 4 --gaussians 60 --leaves 30 --min-gain 9 --alignments mono data/train lang tri",
            "build-graph lang tri tri/graph",
        ]:
            assert run(line.split()) == 0
    return folder


@pytest.fixture
def trained(trained_copy, tmp_path):
    """Work in a copy of the toy experiment that has a whole lang folder, and the models mono and tri."""
    shutil.copytree(trained_copy, tmp_path, dirs_exist_ok=True)
