from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("copy-recipes", "recipes")
@click.option("--force/--no-force", default=False, help="Overwrite files that differ, such as those you edited.")
@click.argument("folder", metavar="DIR", type=options.PATH)
def command(force: bool, folder: Path) -> None:
    """Write a working copy of the recipes, the steps and their configs.

    The copy runs this installation of asrboost, whether or not it is on PATH.
    """
    import logging

    from asrboost.corpora.recipes import copy_recipes

    copied = copy_recipes(folder, force)
    logging.getLogger(__name__).info("done %d files in %s", copied, folder)
