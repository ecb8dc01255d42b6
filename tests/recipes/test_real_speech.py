"""The custom recipe on a few minutes of real speech, from each corpus's own layout."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from asrboost.fusion.weights import read_weights
from asrboost.kaldi.transcripts import read_transcripts

from support import example_of, put, script

WHISPER = os.environ.get("ASRBOOST_ENCODER")
needs_whisper = pytest.mark.skipif(not WHISPER, reason="set ASRBOOST_ENCODER=openai/whisper-tiny to fetch it")
QUICK = "hidden: 64\niterations: 8\ngaussians: 200\nmax-active: 500\nlattice-beam: 4\nn: 10\nmax-cycles: 10\n"
OPTIONS = ("--nj", 1, "--first-pass", "tri", "--config", "quick.yaml")


def sample(table, target, count, audio_folder, column):
    """Copy some rows of a corpus's table, with links to their audio."""
    header, *rows = table.read_text().splitlines()
    rows = rows[:: len(rows) // count][:count]
    put(target, "".join(f"{row}\n" for row in [header, *rows]))
    for row in rows:
        name = Path(audio_folder, row.replace(",", "\t").split("\t")[column])
        link = Path(target).parent / name
        link.parent.mkdir(exist_ok=True)
        link.symlink_to(table.parent / name)


def results(part):
    rows = csv.DictReader(Path("work/custom/results.tsv").read_text().splitlines(), delimiter="\t")
    return {row["system"]: row for row in rows if row["set"] == part}


def test_japanese_goes_from_common_voices_layout_to_a_verdict(stage, shared):
    for part, count in (("train", 40), ("dev", 6), ("test", 6)):
        sample(shared / f"corpora/common-voice-ja/{part}.tsv", f"corpus/{part}.tsv", count, "clips", 1)
    put("quick.yaml", QUICK + "scorers: ngram\n")
    said = script("custom/run.sh", *OPTIONS, "corpus").stderr
    rows = results("test")
    assert {row["unit"] for row in rows.values()} == {"character"} and float(rows["fused"]["wer"]) < 100
    assert "。" not in Path("work/custom/data/test/text").read_text()
    assert "the language is 'ja'" in said and "asrboost transcribe" in said and len(said.splitlines()) < 30
    assert stage(*example_of("write-verdict")).out in said
    assert "%CER" in Path("work/custom/log/run.log").read_text()
    assert "Every system of the recipe" in Path("work/custom/report.test.html").read_text()
    clip = sorted(Path("corpus/clips").iterdir())[0]
    written = stage("transcribe", "work/custom/model", clip).out
    assert "写真" in written and " " not in written


@pytest.fixture(scope="module")
def mboshi_run(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mboshi")
    for part, count in (("train", 60), ("dev", 6), ("test", 4)):
        table = f"{part}/metadata.csv"
        sample(shared / "corpora/mboshi" / table, folder / "corpus" / table, count, "", 0)
    put(
        folder / "quick.yaml",
        QUICK + "beam-size: 2\nlanguage: sw\nbatch-seconds: 8\npeak-rate: 0.0003\ndev-utterances: 3\nmax-epochs: 1\n"
        "projection-size: 8\nencoder-layer: [1]\nprojection-method: pca\nkeep-cepstra: always\n",
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return folder, script("custom/run.sh", *OPTIONS, "--recogniser", WHISPER, "corpus").stderr


@needs_whisper
def test_the_recipe_lowers_the_dev_errors_in_a_language_that_whisper_has_not_met(mboshi_run, monkeypatch):
    folder, said = mboshi_run
    monkeypatch.chdir(folder)
    errors = {name: int(row["errors"]) for name, row in results("dev").items()}
    assert list(errors) == ["recogniser", "adapted", "fused"] and errors["fused"] < errors["recogniser"]
    assert "Fine-tuning took the test errors" in said
    rescorer = Path("work/custom/exp/rescorer")
    rival = "text.recogniser" + "_mbr" * read_weights(rescorer / "outside/weights.yaml").has_mbr_baseline
    assert Path("work/custom/hypotheses/adapted.test.txt").read_text() == (rescorer / "test" / rival).read_text()
    assert f"{WHISPER} in 8 bits, fine-tuned" in Path("work/custom/report.test.html").read_text()
    assert "original\t" in Path("work/custom/exp/rescorer/pooled/costly_parts.tsv").read_text()
    assert "Its cost asks for 7.0%" in Path("work/custom/log/run.log").read_text()
    assert Path("work/custom/exp/adapted/model.safetensors").stat().st_mode == Path("quick.yaml").stat().st_mode


@needs_whisper
def test_the_model_transcribes_elsewhere_without_pytorch(mboshi_run):
    shutil.copytree(mboshi_run[0] / "work/custom/model", "moved")
    assert not [path for path in Path("moved").rglob("*.yaml") if str(mboshi_run[0]) in path.read_text()]
    clip = sorted(mboshi_run[0].glob("corpus/test/*.opus"))[0]
    program = (
        "import sys; sys.modules.update(torch=None, transformers=None); from asrboost.cli.main import main; main()"
    )
    command = [sys.executable, "-c", program, "transcribe", "--format", "json", "moved", clip]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    words = [word for segment in json.loads(done.stdout)["segments"] for word in segment["words"]]
    assert words and all(0 <= word["start"] < word["end"] and 0 < word["confidence"] < 1 for word in words)


@pytest.mark.long
@needs_whisper
def test_a_long_recording_is_transcribed_with_the_rescorer_and_without_it(mboshi_run, monkeypatch):
    monkeypatch.chdir(mboshi_run[0])
    parts = [soundfile.read(path) for path in sorted(Path("corpus/test").glob("*.opus"))[:2]]
    soundfile.write("long.wav", np.concatenate([samples for samples, _ in parts]), parts[0][1])
    put("new/wav.scp", "talk long.wav\n")
    transcribe = ("steps/transcribe.sh", "--nj", 1, "--max-seconds", 4, "work/custom", "new")
    script(*transcribe, "whole")
    ctm = [line.split() for line in Path("whole/ctm").read_text().splitlines()]
    assert read_transcripts("whole/text") == {"talk": [fields[4] for fields in ctm]} and float(ctm[-1][2]) > 2
    Path("work/custom/exp/rescorer/pooled/weights.yaml").unlink()
    assert "the fine-tuned model writes the text alone" in script(*transcribe, "early").stderr
    assert read_transcripts("early/text")["talk"]
