"""Run the published experiments, record their figures in results/, and write the tables of the README and the docs.

With no NAME, it runs each experiment that has no figures from the toolkit's present code. A NAME runs that one in any
case, after those that it needs. An experiment that was stopped goes on in its folder.
"""

import platform
import re
import shutil
from pathlib import Path

import click

from asrboost.base.errors import InputError
from asrboost.base.limits import usable_cpus
from asrboost.stumps.isa import choose_isa
from results.experiments import EXPERIMENTS, Experiment
from results.pages import write_pages
from results.record import ROOT, Record, Row, Table
from results.running import Progress, finish, product_commit, read_progress


def is_current(record: Record, name: str, commit: str) -> bool:
    """Tell whether an experiment's figures are from this commit and from its present command."""
    run = record.runs.get(name, {})
    return (run.get("commit"), run.get("command")) == (commit, EXPERIMENTS[name].command)


def make(experiment: Experiment, record: Record, work: Path, data: Path, commit: str) -> None:
    """Finish an experiment and those that it needs, and record them all, so that their figures belong together."""
    for needed in map(EXPERIMENTS.__getitem__, experiment.needs):
        progress = read_progress(work / needed.name, commit, needed.command)
        if not (progress and progress.is_finished):
            make(needed, record, work, data, commit)
    click.echo(f"{experiment.name}: {experiment.command}", err=True)
    folder = work / experiment.name
    progress = finish(experiment, folder, data, commit)
    table = experiment.read(folder)
    record.store(_line_of(experiment.name, table, progress), table)


def _line_of(name: str, table: Table, progress: Progress) -> Row:
    headline = {column: table[0].get(column, "") for column in ("system", "errors", "words", "baseline", "low", "high")}
    costs = {
        "processor_minutes": f"{progress.processor_seconds / 60:.1f}",
        "minutes": f"{progress.seconds / 60:.1f}",
        "gigabytes": f"{progress.gigabytes:.1f}",
    }
    origin = {"machine": _machine(), "commit": progress.commit, "command": progress.command}
    return {"experiment": name} | headline | costs | origin


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    return f"{usable_cpus()} cores of {named[1] if named else platform.machine()}, {choose_isa()}"


@click.command(help=__doc__)
@click.option(
    "--data",
    type=click.Path(path_type=Path, resolve_path=True),
    default=ROOT.parent / "shared",
    help="Take the corpora from this folder's corpora/, and Kaldi's experiments from its egs/.",
)
@click.option(
    "--work",
    type=click.Path(path_type=Path, resolve_path=True),
    default=ROOT / "work/results",
    help="Give each experiment a folder in this one.",
)
@click.option("--again", is_flag=True, help="Remove the folders of the named experiments, and begin them anew.")
@click.option("--list", "only_list", is_flag=True, help="Only list the experiments, and say which are current.")
@click.argument("names", nargs=-1, type=click.Choice(list(EXPERIMENTS)), metavar="[NAME]...")
def main(data: Path, work: Path, again: bool, only_list: bool, names: tuple[str, ...]) -> None:
    record = Record()
    try:
        commit = product_commit()
        for name in names or EXPERIMENTS:
            if only_list:
                click.echo(f"{name}\t{'current' if is_current(record, name, commit) else 'to be run'}")
            elif names or not is_current(record, name, commit):
                if again and names:
                    shutil.rmtree(work / name, ignore_errors=True)
                make(EXPERIMENTS[name], record, work, data, commit)
                write_pages(record)
    except InputError as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
