"""Steps that work in a folder which already has outputs."""

import subprocess
from pathlib import Path

import pytest

from support import ROOT, put, script


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file() and "log" not in path.parts}


def run_step(commands):
    opening = f". '{ROOT}/recipes/lib/common.sh'; own_folder out; keep_on_failure 'a.*' inner"
    return subprocess.run(["bash", "-c", f"{opening}; {commands}"], capture_output=True).returncode


@pytest.mark.parametrize("ending", ["false", "kill $$", "kill -9 $$"])
def test_outputs_come_back_after_a_failure_a_signal_or_a_kill(ending):
    put("out/a.1", "old")
    put("out/inner/b", "old")
    before = contents("out")
    assert run_step(f"rm -r out/a.1 out/inner; echo new >out/a.2; {ending}") != 0
    if "-9" in ending:
        assert run_step("true") == 0
    assert contents("out") == before


def test_features_in_place_lose_nothing_and_renew_what_is_derived(toy):
    for name in ("utt2num_frames", "utt2dur", "reco2dur", "split2/1/feats.scp"):
        put(f"data/dev/{name}", "dev0-00 9999\n")
    before = contents("data/dev")
    script("steps/make_features.sh", "--nj", 1, "--kaldi-config", "typo", "data/dev", "data/dev", fails="typo")
    assert contents("data/dev") == before
    script("steps/make_features.sh", "--nj", 2, "data/dev", "data/dev")
    frames = Path("data/dev/utt2num_frames").read_text().split()
    seconds = Path("data/dev/reco2dur").read_text().split()
    assert len(frames) == len(seconds) == 80
    assert float(seconds[1]) == pytest.approx(int(frames[1]) / 100 + 0.015)
    assert not Path("data/dev/split2").exists() and not Path("data/dev/.before").exists()


def test_a_copy_leaves_nothing_that_described_the_old_data(stage, toy):
    for name in ("utt2dur", "frame_shift", "conf/plp.conf", "split2/1/text", "reco2file_and_channel"):
        put(f"copy/{name}", "old\n")
    stage("copy-data", "data/dev", "copy")
    assert {path.name for path in contents("copy")} == {
        "text",
        "utt2spk",
        "spk2utt",
        "wav.scp",
        "feats.scp",
        "cmvn.scp",
    }


def test_a_failed_decode_or_alignment_keeps_the_old_one(trained):
    put("tri/decode/lat.1.gz", "old")
    put("tri/decode/num_jobs", "7\n")
    for name in ("ali.1.gz", "ctm", "final.mdl", "textgrids/u.TextGrid"):
        put(f"tri/ali/{name}", "old")
    before = contents("tri")
    script("steps/decode.sh", "--nj", 1, "typo", "data/dev", "tri/decode", fails="typo")
    script("steps/align.sh", "--nj", 1, "data/dev", "typo", "mono", "tri/ali", fails="typo")
    assert contents("tri") == before
