"""Run the two steps on a generated experiment and on one ten times its size, and compare each stage's costs."""

import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WRAPPER = f"""#!{sys.executable}
import os, sys
child = os.spawnv(os.P_NOWAIT, sys.executable, [sys.executable, "-m", "asrboost", *sys.argv[1:]])
_, status, usage = os.wait4(child, 0)
with open("costs", "a") as costs:
    print(sys.argv[1], usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=costs)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def costs_of(size: int) -> dict[str, tuple[float, float]]:
    """Return each stage's processor seconds and peak memory."""
    with tempfile.TemporaryDirectory() as name:
        import_module("toy").make_experiment(folder := Path(name), size)
        (wrapper := folder / "timed").write_text(WRAPPER)
        wrapper.chmod(0o755)
        (folder / "config").write_text("rounds: 100\nepochs: 2\n")
        for step, arguments in {
            "train_rescorer.sh": "--config config data/train lang exp data/dev exp/decode_dev model",
            "rescore.sh": "model data/test exp/decode_test out",
        }.items():
            command = [f"{ROOT}/recipes/steps/{step}", "--nj", "1", *arguments.split()]
            subprocess.run(
                command, cwd=folder, env=os.environ | {"ASRBOOST": str(wrapper)}, check=True, capture_output=True
            )
        costs: dict[str, tuple[float, float]] = defaultdict(lambda: (0.0, 0.0))
        for stage, seconds, memory in map(str.split, (folder / "costs").read_text().splitlines()):
            costs[stage] = (costs[stage][0] + float(seconds), max(costs[stage][1], float(memory)))
        del costs["run-jobs"]
        return costs


def main() -> None:
    sys.path.append(str(ROOT / "tests"))
    small, large = costs_of(200), costs_of(2000)
    print("stage", "seconds at 2,000 utterances", "time grew", "memory grew", sep="\t")
    for stage, (seconds, memory) in large.items():
        print(
            stage,
            *(f"{figure:.1f}" for figure in (seconds, seconds / small[stage][0], memory / small[stage][1])),
            sep="\t",
        )


if __name__ == "__main__":
    main()
