"""Print docs/reference.md: the help of every script and stage. `make docs` runs it."""

import subprocess
from pathlib import Path

import click

from asrboost.cli.main import STAGES, load_stage

RECIPES = Path(__file__).resolve().parent.parent / "recipes"
SHARED = "  --config YAML"


def section(name: str, text: str) -> str:
    return f"### {name}\n\n```text\n{text.rstrip().removesuffix('Options:').rstrip()}\n```\n"


def main() -> None:
    print("# Reference\n\nThis page is made from the commands' own help, by `make docs`.\n")
    for heading, pattern in (("Steps", "steps/*.sh"), ("Recipes", "*/run.sh")):
        print(f"## {heading}\n")
        for path in sorted(RECIPES.glob(pattern)):
            print(section(str(path.relative_to(RECIPES)), subprocess.check_output([path, "--help"], text=True)))
    helps = {}
    for name in (name for names in STAGES.values() for name in names):
        command = load_stage(name)
        helps[name] = command.get_help(click.Context(command, terminal_width=110, **command.context_settings))
    print("## Stages\n\nEach runs as `asrboost NAME`, or in a checkout as `bin/NAME`. A switch also takes `=true` or")
    print("`=false`. All have these options:\n")
    print(f"```text\n{SHARED}{helps['copy-table'].partition(SHARED)[2]}\n```\n")
    for heading, names in STAGES.items():
        print(f"## Stages: {heading[0].lower()}{heading[1:]}\n")
        for name in names:
            print(section(name, helps[name].partition(SHARED)[0]))


if __name__ == "__main__":
    main()
