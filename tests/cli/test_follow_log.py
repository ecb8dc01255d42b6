import subprocess
from pathlib import Path

from support import ROOT, example_of


def test_only_headings_and_first_warnings_are_shown_and_all_is_logged():
    warnings = [f"align: WARNING: u{number}: no alignment" for number in range(9)]
    lines = [
        "run.sh: stage 0: data",
        "%WER 5.00",
        warnings[0],
        *warnings,
        "first_pass.sh: stage 1: features",
        warnings[0],
        warnings[8],
    ]
    text = "".join(f"{line}\n" for line in lines)
    done = subprocess.run(
        [ROOT / "bin/asrboost", *example_of("follow-log")], input=text, capture_output=True, text=True
    )
    shown = ["stage 0: data", *warnings[:6], "further warnings are in run.log", "stage 1: features", warnings[8]]
    assert list(map(str.strip, done.stderr.splitlines())) == shown and Path("run.log").read_text() == text
