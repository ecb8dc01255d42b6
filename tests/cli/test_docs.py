"""The commands that the docs show do run."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from asrboost.cli.generate import reference

from support import ROOT, blocks, put


def run_pages(*pages):
    commands = put("commands", "".join(block for page in pages for block in blocks(f"docs/{page}.md", "sh")))
    environment = os.environ | {"asrboost": str(ROOT), "PATH": f"{ROOT / 'bin'}:{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-e", "-o", "pipefail", commands], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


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


def test_links_lead_to_files():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page}: {target}"


def test_the_methods_pages(stage, trained):
    put("conf/mfcc.conf", "--sample-frequency=8000\n")
    shutil.move("lang", "data/lang")
    shutil.copytree("tri", "exp/tri1_ali")
    for name in ("train", "dev"):
        stage("decode-speech", "tri", "tri/graph/HCLG.fst", f"data/{name}", "ark:lat")
        stage("extract-nbest", "--n", 5, "tri/final.mdl", "data/lang/words.txt", "ark:lat", f"nbest_{name}")
    run_pages("segment-models", "binary-features", "boosted-models")
    assert all(Path(name).stat().st_size for name in ("ssm.scores", "klhmm.scores", "exp/boosted/test/text"))
