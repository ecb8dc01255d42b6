from pathlib import Path

import pytest
from toy import LEXICON

from support import put, script


@pytest.mark.long
def test_own_data_runs_from_audio_and_a_change_redoes_what_depends_on_it(toy):
    options = ("--verbose", "--config", put("quick.yaml", "iterations: 10\ngaussians: 40\n"), "--work", "w")
    inputs = ("data/train", "data/dev", "data/test", put("lexicon", LEXICON))
    rows = [
        line.split("\t") for line in script("custom/run.sh", *options, "--stop-stage", 5, *inputs).stdout.splitlines()
    ]
    assert rows[0] == ["system", "set", "errors", "words", "wer", "text", "unit"]
    assert rows[4][:2] == ["tri", "test"] and float(rows[4][4]) < 25 and Path("w", rows[4][5]).exists()

    put("lexicon", LEXICON + "EE e e\n")
    log = script("custom/run.sh", *options, "--stop-stage", 3, *inputs).stderr
    assert "data/train is up to date" in log and "train-gmm: done" in log
    put("quick.yaml", "iterations: 5\ngaussians: 40\n")
    assert "train-gmm: done" in script("custom/run.sh", *options, "--stop-stage", 3, *inputs).stderr

    Path("data/test/feats.scp").unlink()
    script("steps/align.sh", "data/test", "w/data/lang", "w/exp/mono", "ali")
    assert len(Path("ali/ctm").read_text().splitlines()) == 120
