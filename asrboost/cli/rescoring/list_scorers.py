from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("list-scorers", "--format table", runs_bare=True)
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "names", "files", "shell"]),
    default="table",
    help="Print a table, the names alone, the scorers' files, or MODEL_DIR's plan as the shell's variables.",
)
@click.argument("model_dir", type=options.PATH, required=False)
def command(form: str, model_dir: Path | None) -> None:
    """List the scorers that train_rescorer.sh can train, or those of a rescorer's folder."""
    from asrboost.scorers import all_scorers

    scorers = list(all_scorers().values())
    if model_dir:
        from asrboost.rescorer.plan import as_shell, rescorer_plan
        from asrboost.rescorer.rescorer import read_rescorer

        rescorer = read_rescorer(model_dir)
        scorers = list(rescorer.scorers)
        if form == "shell":
            click.echo(as_shell(rescorer_plan(rescorer)))
            return
    elif form == "shell":
        raise click.UsageError("--format shell needs MODEL_DIR.")
    elif form == "names":  # The others need a further input, so a script cannot ask for them by name.
        scorers = [scorer for scorer in scorers if not (scorer.flag or scorer.comes_with)]
    for scorer in scorers:
        if form == "table":
            needs = ", ".join(sorted(need.value for need in scorer.needs)) or "nothing"
            defaults = "".join(f" A default for {source.value}." for source in scorer.default_for)
            defaults += f" --{scorer.flag} brings it in." if scorer.flag else ""
            click.echo(f"{scorer.name:12}{scorer.summary}\n{'':12}Needs {needs}.{defaults}")
        else:
            click.echo("\n".join(scorer.files if form == "files" else [scorer.name]))
