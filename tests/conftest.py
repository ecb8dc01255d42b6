import subprocess
from dataclasses import dataclass

import pytest

from asrboost.base.policy import policy
from asrboost.cli.main import run

from support import SHARED


def pytest_collection_modifyitems(items):
    """Start the whole recipes first, so that the short tests fill the time beside them."""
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
    from toy import make_experiment

    folder = tmp_path_factory.mktemp("toy")
    make_experiment(folder)
    return folder


@pytest.fixture
def toy(toy_copy, tmp_path):
    """Work in a fresh copy of a small experiment whose phones are synthetic tones."""
    import shutil

    shutil.copytree(toy_copy, tmp_path, dirs_exist_ok=True)
    return tmp_path
