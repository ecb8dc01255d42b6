"""Write the files of a checkout that follow from the catalogue: `make generate` runs this module."""

import subprocess
from pathlib import Path

import click
import yaml

from asrboost.cli.catalogue import COMMAND_NAMES, FORMER_NAMES, GROUPS, STAGE_NAMES, load_stage
from asrboost.cli.config import resolve_config
from asrboost.rescorer.settings import configured_stages

_ROOT = Path(__file__).resolve().parents[2]
_SHARED_OPTIONS = "  --config YAML"
"""The line of a stage's help at which the options of every stage begin."""
_CONFIG_HEADER = """\
# The defaults of the stages that the steps run. Copy the lines to change, and pass the file with --config.
# A key outside any section, such as 'max-lost: 0.5', goes to every stage that has that option.
"""


def default_config() -> str:
    """Return the text of conf/default.yaml."""
    return _CONFIG_HEADER + yaml.safe_dump(resolve_config(None, configured_stages()), sort_keys=False)


def reference() -> str:
    """Return the text of docs/reference.md."""
    parts = ["# Reference", "Look up any command's options here. `make generate` makes this page from their help."]
    for heading, pattern in (("Steps", "steps/*.sh"), ("Recipes", "*/run.sh"), ("Papers", "papers/*.sh")):
        parts.append(f"## {heading}")
        for path in sorted((_ROOT / "recipes").glob(pattern)):
            text = subprocess.check_output([path, "--help"], text=True)
            parts.append(_section(str(path.relative_to(_ROOT / "recipes")), text))
    helps = {name: _help_of(name).partition(_SHARED_OPTIONS) for name in STAGE_NAMES}
    parts.append("## Stages")
    parts.append(
        "Each runs as `asrboost NAME`, or in a checkout as `bin/NAME`. A switch also takes `=true` or\n"
        "`=false`. All have these options:"
    )
    parts.append(f"```text\n{_SHARED_OPTIONS}{helps['copy-table'][2]}\n```")
    parts += [f"`{former}` is another name of `{name}`." for former, name in FORMER_NAMES.items()]
    for group in GROUPS:
        parts.append(f"## Stages: {group.title[0].lower()}{group.title[1:]}")
        parts += [_section(name, helps[name][0]) for name in group.stages]
    return "\n\n".join(parts) + "\n"


def link_commands(folder: Path) -> None:
    """Leave in the folder one link to ``asrboost`` for each command, and no other."""
    for path in folder.iterdir():
        if path.is_symlink():
            path.unlink()
    for name in COMMAND_NAMES:
        (folder / name).symlink_to("asrboost")


def _help_of(name: str) -> str:
    command = load_stage(name)
    return command.get_help(click.Context(command, terminal_width=110, **command.context_settings))


def _section(name: str, text: str) -> str:
    return f"### {name}\n\n```text\n{text.rstrip().removesuffix('Options:').rstrip()}\n```"


if __name__ == "__main__":
    link_commands(_ROOT / "bin")
    (_ROOT / "conf/default.yaml").write_text(default_config(), encoding="utf-8")
    (_ROOT / "docs/reference.md").write_text(reference(), encoding="utf-8")
