"""The commands that the docs show do run."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from asrboost.cli.generate import reference

from support import ROOT, blocks, put, script


def run_pages(*pages):
    commands = put("commands", "".join(block for page in pages for block in blocks(f"docs/{page}.md", "sh")))
    environment = os.environ | {"asrboost": str(ROOT), "PATH": f"{ROOT / 'bin'}:{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-e", "-o", "pipefail", commands], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.slow
def test_the_steps_and_then_the_pipelines(toy):
    shutil.copytree("exp", "data/model")
    shutil.move("exp", "data/aligned")
    Path("exp").mkdir()
    for source, target in [("data/model", "exp/tri1"), ("data/aligned", "exp/tri1_ali"), ("lang", "data/lang")]:
        shutil.move(source, target)
    (steps,) = blocks("docs/kaldi.md", "sh")
    assert steps in blocks("README.md", "sh")
    done = run_pages("kaldi", "pipelines")
    assert done.stdout.count("probability of improvement 100.0%") == 3 and "%ERR 0.00" in done.stdout
    assert "letters: held-out" in done.stderr


def test_the_python_example():
    (example,) = blocks("docs/subclass-adaboost.md", "python")
    exec(example, {})
    assert Path("model.boost").exists()


def test_reference_is_what_the_commands_say():
    assert reference() == (ROOT / "docs/reference.md").read_text(), "run `make generate`"


def test_links_lead_to_files_and_to_headings():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), f"{page}: {name}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
                assert anchor in anchors, f"{page}: {name}#{anchor}"


@pytest.mark.slow
def test_the_methods_pages(stage, trained):
    put("conf/mfcc.conf", "--sample-frequency=8000\n")
    shutil.move("lang", "data/lang")
    shutil.copytree("tri", "exp/tri1_ali")
    for name in ("train", "dev"):
        stage("decode-speech", "tri", "tri/graph/HCLG.fst", f"data/{name}", "ark:lat")
        stage("extract-nbest", "--n", 5, "tri/final.mdl", "data/lang/words.txt", "ark:lat", f"nbest_{name}")
    run_pages("segment-models", "binary-features", "boosted-models")
    assert all(Path(name).stat().st_size for name in ("ssm.scores", "klhmm.scores", "exp/boosted/test/text"))


def lay_out_as_a_recipe(stage, model):
    """Give the toy experiment Kaldi's folder names, with its triphones and their lattices in exp/MODEL."""
    shutil.move("lang", "data/lang")
    shutil.copytree("tri", f"exp/{model}")
    for name in ("dev", "test"):
        shutil.copytree(f"exp/decode_{name}", f"exp/{model}/decode_{name}")
        lattices = f"ark:exp/{model}/decode_{name}/lat.1.gz"
        stage("decode-speech", "tri", "tri/graph/HCLG.fst", f"data/{name}", lattices)


@pytest.mark.long
def test_the_tutorial(stage, trained):
    lay_out_as_a_recipe(stage, "tri")
    put("exp/rescorer/test/text", Path("data/test/text").read_text())
    for name in ("bin", "conf", "recipes"):
        Path(name).symlink_to(ROOT / name)
    Path("work").mkdir()
    Path("work/an4").symlink_to(Path.cwd())
    assert "utterance\tmean\tlowest" in run_pages("tutorial").stdout
    assert len(Path("exp/fast/test/ctm").read_text().splitlines()) > 100


@pytest.mark.long
def test_a_table_of_ones_own(stage, trained):
    """A script that counts letters stands in for the neural language model."""
    lay_out_as_a_recipe(stage, "tri1")
    shutil.copytree("tri", "exp/tri1_ali")
    inputs = ("data/train", "data/lang", "exp/tri1_ali", "data/dev", "exp/tri1/decode_dev", "exp/tri1/rescorer")
    script("steps/train_rescorer.sh", "--nj", 1, "--scorers", "ngram", *inputs)
    put("tools/python", "#!/bin/sh\nawk '{ print $1, length($0) }' \"$2\"\n").chmod(0o755)
    environment = os.environ | {"asrboost": str(ROOT), "PATH": f"{Path('tools').absolute()}:{os.environ['PATH']}"}
    (commands,) = blocks("docs/combining.md", "bash")
    subprocess.run(["bash", "-ec", commands], env=environment, check=True)
    assert Path("exp/tri1/gpt2/test/gpt2.scores").stat().st_size
