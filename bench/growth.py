"""Run the CSJ recipe on synthetic stand-ins of two sizes, and compare each stage's time and memory.

The error rates of these runs mean nothing.
"""

import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import click

ROOT = Path(__file__).resolve().parent.parent
WRAPPER = f"""#!{sys.executable} -S
import os, sys
child = os.spawnv(os.P_NOWAIT, {sys.executable!r}, [{sys.executable!r}, "-m", "asrboost", *sys.argv[1:]])
_, status, usage = os.wait4(child, 0)
with open(os.path.join(os.path.dirname(sys.argv[0]), "costs"), "a") as costs:
    print(sys.argv[1], usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=costs)
sys.exit(os.waitstatus_to_exitcode(status))
"""
WORDS_AN_HOUR = 7_000_000 // 30
"""The larger stand-in has as much text as CSJ."""


def run_recipe(folder: Path, hours: float, config: Path | None) -> None:
    """Synthesise the corpus, unless the folder has it, and run or resume the recipe with each stage timed."""
    folder.mkdir(parents=True, exist_ok=True)
    wrapper = folder / "timed"
    wrapper.write_text(WRAPPER)
    wrapper.chmod(0o755)
    if not (folder / "corpus").exists():
        size = ["--hours", str(hours), "--text-words", str(round(hours * WORDS_AN_HOUR))]
        subprocess.run([sys.executable, "-m", "asrboost", "synthesise-csj", *size, folder / "corpus"], check=True)
    options = ["--config", str(config)] if config else []
    command = [str(ROOT / "recipes/csj/run.sh"), *options, "--work", str(folder / "work"), str(folder / "corpus")]
    subprocess.run(command, env=os.environ | {"ASRBOOST": str(wrapper)}, check=True, stdout=subprocess.DEVNULL)


def read_costs(folder: Path) -> dict[str, tuple[float, float]]:
    """Return each stage's processor seconds in all, and its peak megabytes."""
    costs: dict[str, tuple[float, float]] = defaultdict(lambda: (0.0, 0.0))
    for stage, seconds, kilobytes in map(str.split, (folder / "costs").read_text().splitlines()):
        if stage != "run-jobs":  # Its figures are those of its jobs.
            costs[stage] = (costs[stage][0] + float(seconds), max(costs[stage][1], float(kilobytes) / 1024))
    return costs


@click.command(help=__doc__)
@click.option("--hours", type=float, multiple=True, default=(3, 30), help="The sizes to run. Repeatable.")
@click.option("--config", type=click.Path(path_type=Path, resolve_path=True), help="The recipe's config.")
@click.option("--keep", type=click.Path(path_type=Path, resolve_path=True), help="Work here, and resume from it.")
def main(hours: tuple[float, ...], config: Path | None, keep: Path | None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        runs = []
        for size in hours:
            folder = (keep or Path(scratch)) / f"{size:g}"
            run_recipe(folder, size, config)
            runs.append(read_costs(folder))
    print("stage", *(f"{size:g} h: seconds\tMB" for size in hours), sep="\t")
    for stage in runs[-1]:
        print(stage, *(f"{figure:.0f}" for run in runs for figure in run[stage]), sep="\t")


if __name__ == "__main__":
    main()
