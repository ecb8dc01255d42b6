from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage

_KINDS = {"lattices or aligned lists": False, "lists of text": True}


@stage("list-scorers", "--format table", runs_bare=True)
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "names", "files", "flags", "encoder", "shell"]),
    default="table",
    help="Print a table, the names alone, the scorers' files or flags, or MODEL_DIR's encoder or shell variables.",
)
@click.argument("model_dir", type=options.PATH, required=False)
def command(form: str, model_dir: Path | None) -> None:
    """List the scorers that train_rescorer.sh can train, or those of a rescorer's folder."""
    from asrboost.rescorer.choice import default_names, further_input
    from asrboost.rescorer.folder import read_trained
    from asrboost.rescorer.released import as_shell, rescorer_variables
    from asrboost.scorers import all_scorers

    plan = read_trained(model_dir) if model_dir else None
    if form in ("encoder", "shell"):
        if not plan:
            raise click.UsageError(f"--format {form} needs MODEL_DIR.")
        click.echo(plan.encoder or "" if form == "encoder" else as_shell(rescorer_variables(plan)))
        return
    for scorer in plan.first.scorers if plan else all_scorers().values():
        if form == "table":
            needs = ", ".join(sorted(need.value for need in scorer.needs)) or "nothing"
            notes = [f"Needs {needs}."]
            notes += [
                f"A default for {kind}." for kind, is_text in _KINDS.items() if scorer.name in default_names(is_text)
            ]
            notes += [f"--{option.flag} brings it in." for option in scorer.options()]
            click.echo(f"{scorer.name:12}{str(scorer.__doc__).splitlines()[0]}\n{'':12}{' '.join(notes)}")
        elif form == "flags":
            for option in scorer.options():
                click.echo(f"--{option.flag} {option.metavar} {'file' if option.is_file else 'word'} {option.help}")
        elif form == "files":
            click.echo("\n".join(scorer.files))
        elif plan or not further_input(scorer):  # A script can ask only for these by name.
            click.echo(scorer.name)
