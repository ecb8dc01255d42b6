from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("write-config", "data/plain_train language.yaml")
@click.option("--start-from", metavar="YAML", help="Keep all that this config sets.")
@click.argument("data", type=options.PATH)
@click.argument("config_out", type=options.PATH)
def command(start_from: str | None, data: Path, config_out: Path) -> None:
    """Write the config under which every stage counts errors in the unit of DATA's language.

    It also lets the rescorer go on without a scorer that cannot be trained.
    """
    from asrboost.base.yamlfile import write_yaml
    from asrboost.cli.config import read_settings
    from asrboost.text.language import Language
    from asrboost.text.style_file import read_style

    settings = read_settings(start_from) if start_from else {}
    if "keep_going" not in settings:
        settings = {"keep-going": True} | settings
    if Language(read_style(data).locale).unit == "character":
        settings = {"cer": True, "label-cer": True} | settings
    write_yaml(config_out, settings)
