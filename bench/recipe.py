"""Time the whole recipe with an outside recogniser, beside a released commit that is built in a folder of its own.

Both fine-tune for two epochs, which is all that the release does. Their work folders are left in OUT_DIR.
"""

import shutil
import subprocess
from pathlib import Path

import click
from measure import ROOT, measure
from table import show

from asrboost.report.verdict import read_results

RELEASE = "74f618f"


def build_release(folder: Path) -> None:
    """Write the release's files into the folder, and build it there with PyTorch."""
    if not folder.exists():
        folder.mkdir(parents=True)
        archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    measure("make", "neural", folder=folder)


def run_recipe(tree: Path, work: Path, *arguments: object) -> tuple[float, int]:
    """Return the processor minutes and the test errors of a whole run."""
    shutil.rmtree(work, ignore_errors=True)
    cost = measure(tree / "recipes/custom/run.sh", "--work", work, "--recogniser", "openai/whisper-tiny", *arguments)
    (fused,) = (row for row in read_results(work / "results.tsv") if (row.system, row.part) == ("fused", "test"))
    return cost.processor_seconds / 60, fused.errors


@click.command(help=__doc__)
@click.argument("corpus", type=click.Path(exists=True, path_type=Path, resolve_path=True))
@click.argument("out_dir", type=click.Path(path_type=Path, resolve_path=True))
def main(corpus: Path, out_dir: Path) -> None:
    release = ROOT / "build" / RELEASE
    build_release(release)
    out_dir.mkdir(parents=True, exist_ok=True)
    measure(ROOT / "bin/asrboost", "import-data", "--split", corpus, out_dir / "data")
    sets = [out_dir / "data" / name for name in ("train", "dev", "test")]
    config = out_dir / "two_epochs.yaml"
    config.write_text("adapt-recogniser: {max-epochs: 2}\n")
    minutes, errors = run_recipe(ROOT, out_dir / "this", "--config", config, *sets)
    their_minutes, their_errors = run_recipe(release, out_dir / RELEASE, *sets)
    show("The whole recipe, in processor minutes", minutes, RELEASE, their_minutes)
    show("Its test errors", errors, RELEASE, their_errors)


if __name__ == "__main__":
    main()
