from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("check-task", "graph.done exp/tri1/graph data/lang exp/tri1", allow_interspersed_args=False)
@click.option("--done/--no-done", default=False, help="Record that the task has finished.")
@click.argument("record", type=options.PATH)
@click.argument("output")
@click.argument("inputs", nargs=-1)
def command(done: bool, record: Path, output: str, inputs: tuple[str, ...]) -> None:
    """Print 'needed' if a task of a recipe must run, and nothing if it is up to date.

    It is up to date while its INPUTS, the contents of those that name files, folders or tables, and its OUTPUT are as
    RECORD says that they were when it finished.
    """
    from asrboost.kaldi.tasks import Task

    task = Task(record, [output])
    if done:
        task.finish()
    elif task.begin(inputs):
        click.echo("needed")
