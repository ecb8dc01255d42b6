"""Both promises, against the release at commit 5150905: its commands are still accepted, and its rescorer applies."""

import shlex
import subprocess
from pathlib import Path

import click
import pytest
import yaml

from asrboost.cli.catalogue import load_stage

from support import ROOT, script

RELEASE = ROOT / "tests/stored/5150905"
COMMANDS = yaml.safe_load((RELEASE / "commands.yaml").read_text())


@pytest.mark.parametrize("name", COMMANDS["stages"])
def test_a_released_stage_takes_its_example_and_every_flag(name):
    command = load_stage(name)
    assert (ROOT / "bin" / name).exists()
    assert command.make_context(name, shlex.split(COMMANDS["stages"][name]["example"])).params
    options = [option for option in command.params if isinstance(option, click.Option)]
    by_flag = {flag: option for option in options for flag in (*option.opts, *option.secondary_opts)}
    for word in COMMANDS["stages"][name]["flags"].split():
        flag, _, choice = word.partition("=")
        assert flag in by_flag
        assert not choice or choice in by_flag[flag].type.choices


@pytest.mark.parametrize("name", COMMANDS["scripts"])
def test_a_released_script_takes_every_flag(name):
    flags = [f"{flag}=true" for flag in COMMANDS["scripts"][name].split()]
    done = subprocess.run([ROOT / "recipes" / name, *flags, "--help"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_rescorer_that_the_release_trained_gives_the_same_text(toy):
    script("steps/rescore.sh", "--nj", 1, RELEASE / "rescorer", "data/test", "exp/decode_test", "out")
    assert Path("out/text").read_text() == (RELEASE / "rescored.txt").read_text()
    assert "<td>klhmm</td><td>minus_divergence</td>" in Path("out/report.html").read_text()
