"""Both promises, against each release: its commands are still accepted, and its folders give what they gave."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import click
import pytest
import yaml

from asrboost.cli.catalogue import load_stage

from support import ROOT, put, script

FIRST = ROOT / "tests/stored/5150905"
SECOND = ROOT / "tests/stored/74f618f"
COMMANDS = {release.name: yaml.safe_load((release / "commands.yaml").read_text()) for release in (FIRST, SECOND)}
NEEDS_WHISPER = pytest.mark.skipif(
    "ASRBOOST_ENCODER" not in os.environ, reason="set ASRBOOST_ENCODER=openai/whisper-tiny to fetch it"
)


def released(kind):
    return [(release, name) for release, commands in COMMANDS.items() for name in commands[kind]]


def check_outputs(folder, name):
    """The confidences may differ in their last digit between machines."""
    assert Path(folder, "text").read_text() == (SECOND / f"{name}.text").read_text()
    found = [line.split() for line in Path(folder, "ctm").read_text().splitlines()]
    wanted = [line.split() for line in (SECOND / f"{name}.ctm").read_text().splitlines()]
    assert [fields[:5] for fields in found] == [fields[:5] for fields in wanted]
    assert [float(fields[5]) for fields in found] == pytest.approx([float(fields[5]) for fields in wanted], abs=0.01)


@pytest.mark.parametrize(("release", "name"), released("stages"))
def test_a_released_stage_takes_its_example_and_every_flag(release, name):
    command = load_stage(name)
    stored = COMMANDS[release]["stages"][name]
    assert (ROOT / "bin" / name).exists()
    assert command.make_context(name, shlex.split(stored["example"])).params
    options = [option for option in command.params if isinstance(option, click.Option)]
    by_flag = {flag: option for option in options for flag in (*option.opts, *option.secondary_opts)}
    for word in stored["flags"].split():
        flag, _, choice = word.partition("=")
        assert flag in by_flag
        assert not choice or choice in by_flag[flag].type.choices


@pytest.mark.parametrize(("release", "name"), released("scripts"))
def test_a_released_script_takes_every_flag(release, name):
    flags = [f"{flag}=true" for flag in COMMANDS[release]["scripts"][name].split()]
    done = subprocess.run([ROOT / "recipes" / name, *flags, "--help"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_rescorer_of_the_first_release_gives_the_same_text(toy):
    script("steps/rescore.sh", "--nj", 1, FIRST / "rescorer", "data/test", "exp/decode_test", "out")
    assert Path("out/text").read_text() == (FIRST / "rescored.txt").read_text()
    assert "<td>klhmm</td><td>minus_divergence</td>" in Path("out/report.html").read_text()


@pytest.mark.parametrize("name", ["rescorer", pytest.param("encoder", marks=NEEDS_WHISPER)])
def test_a_rescorer_of_whole_lattices_gives_the_same_text_and_times(toy, name):
    script("steps/rescore.sh", "--nj", 1, SECOND / name, "data/test", "exp/decode_test", "out")
    check_outputs("out", name)


def test_a_pooled_rescorer_gives_the_same_text_and_times(toy):
    shutil.copytree(SECOND / "recipe/exp/tri", "tri")
    config = SECOND / "recipe/data/train/conf/mfcc.conf"
    script("steps/make_features.sh", "--nj", 1, "--kaldi-config", config, "data/test", "test")
    script("steps/decode.sh", "--nj", 1, "tri/graph", "test", "tri/decode")
    lists = ("--lists", SECOND / "pooled.jsonl")
    script("steps/rescore.sh", "--nj", 1, *lists, SECOND / "pooled", "test", "tri/decode", "out")
    check_outputs("out", "pooled")


def test_a_recipes_work_folder_transcribes_as_it_did(toy):
    for name in ("wav.scp", "utt2spk"):
        put(f"data/new/{name}", Path(f"data/test/{name}").read_text())
    script("steps/transcribe.sh", "--nj", 1, SECOND / "recipe", "data/new", "out")
    check_outputs("out", "recipe")
