"""The whole recipe, killed or starved of disk, and run again. `make test-faults` runs these."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from toy import LEXICON

from support import ROOT, heed_ctrl_c, put

pytestmark = pytest.mark.skipif("ASRBOOST_FAULTS" not in os.environ, reason="takes minutes: run `make test-faults`")
CONFIG = "iterations: 10\ngaussians: 40\nrounds: 20\nn: 10\nhidden: 32\n"


def start(work):
    sources = ("data/train", "data/dev", "data/test", put("lexicon", LEXICON))
    command = [
        ROOT / "recipes/custom/run.sh",
        "--nj",
        "2",
        "--config",
        put("quick.yaml", CONFIG),
        "--work",
        work,
        *sources,
    ]
    return subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
    )


def outputs(work):
    """Every file but the logs, the drafts, and those that name the folder."""
    files = (path.relative_to(work) for path in Path(work).rglob("*") if path.is_file())
    kept = (path for path in files if not {"log", ".done"} & set(path.parts) and path.suffix != ".scp")
    kept = (path for path in kept if not any(part.endswith(".part") for part in path.parts))
    return {path: Path(work, path).read_bytes() for path in kept}


def count_logs(work):
    """Unlike rglob, os.walk passes over a folder that the run removes meanwhile."""
    return sum(name.endswith(".log") for _, _, names in os.walk(work) for name in names)


def assert_finished_files_are_whole(work, wanted):
    assert [path for path, content in outputs(work).items() if content != wanted.get(path, content)] == []


def wait_until_free(work):
    subprocess.run(["flock", "--wait", "30", work, "true"], check=True)
    time.sleep(0.5)
    assert subprocess.run(["pgrep", "-f", f"{Path(work).absolute()}/"], capture_output=True).stdout == b""


def test_kills_a_full_disk_and_a_second_run_change_no_result(toy):
    clean, began = start("clean"), time.monotonic()
    time.sleep(2)
    assert "another run is writing to clean" in start("clean").communicate()[1]
    assert "Traceback" not in clean.communicate()[1] and clean.returncode == 0
    wanted, logs = outputs("clean"), count_logs("clean")
    print(f"{len(wanted)} files in {time.monotonic() - began:.0f} s")

    for kill in range(1, 11):
        run = start("killed")
        while count_logs("killed") < logs * kill // 11:
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.05)
        time.sleep(0.04 * kill)
        os.killpg(run.pid, signal.SIGINT if kill % 3 == 0 else signal.SIGKILL)
        assert run.wait() != 0
        wait_until_free("killed")
        assert_finished_files_are_whole("killed", wanted)
    assert start("killed").wait() == 0 and outputs("killed") == wanted

    Path("small").mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=200k", "none", "small"], capture_output=True).returncode:
        pytest.skip("the kills passed, but a small disk needs the right to mount one")
    try:
        for size in ("200k", "700k", "1500k", "2200k"):
            subprocess.run(["mount", "-o", f"remount,size={size}", "small"], check=True)
            run = start("small/w")
            said = run.communicate()[1]
            assert "Traceback" not in said and run.returncode != 0
            print(size, said.splitlines()[-1])
            assert_finished_files_are_whole("small/w", wanted)
        subprocess.run(["mount", "-o", "remount,size=100m", "small"], check=True)
        assert start("small/w").wait() == 0 and outputs("small/w") == wanted
    finally:
        subprocess.run(["umount", "--lazy", "small"], check=True)
