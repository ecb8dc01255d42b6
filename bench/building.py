"""Time `make` in fresh copies of the release and of the last commit. Run it twice if pip's cache may be cold."""

import tempfile
from pathlib import Path

import click
from measure import measure
from release import RELEASE, export, release_folder


@click.command(help=__doc__)
def main() -> None:
    print("commit", "seconds", "processor seconds", sep="\t")
    with tempfile.TemporaryDirectory() as scratch:
        seconds = []
        for commit, folder in {RELEASE: release_folder(), "HEAD": Path(scratch, "head")}.items():
            export(commit, folder)
            cost = measure("make", folder=folder)
            seconds.append(cost.seconds)
            print(commit, f"{cost.seconds:.0f}", f"{cost.processor_seconds:.0f}", sep="\t", flush=True)
    print(f"ratio {seconds[0] / seconds[1]:.2f}")


if __name__ == "__main__":
    main()
