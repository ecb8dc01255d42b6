"""Options from a YAML file. A key is an option's name, or a stage's name over its own options."""

from collections.abc import Iterable
from typing import Any

import click

from asrboost.base.errors import InputError, suggest
from asrboost.base.yamlfile import read_yaml
from asrboost.cli.main import STAGE_NAMES, load_stage

Settings = dict[str, Any]


def stage_settings(path: str, command: click.Command) -> Settings:
    """Return what the file sets for one stage, by parameter name."""
    options = options_of(command)
    settings = read_config(path, [command])[str(command.name)]
    return {
        str(options[flag].name): value if isinstance(value, bool | list) else str(value)
        for flag, value in settings.items()
    }


def read_config(path: str, commands: Iterable[click.Command]) -> dict[str, Settings]:
    """Return each command's settings, by flag. A key outside the sections goes to all that have it."""
    content = _by_flag(read_yaml(path), path)
    loose = {flag: value for flag, value in content.items() if flag not in STAGE_NAMES}
    sections = {}
    for name in content.keys() - loose.keys():
        if not isinstance(content[name], dict | None):
            raise InputError(f"{path}: {name} must be followed by indented lines of the form 'option: value'.")
        sections[name] = _by_flag(content[name] or {}, path)
        _check(f"{path}: {name}", sections[name], options_of(load_stage(name)), ())
    known = {str(command.name): options_of(command) for command in commands}
    ours = {flag: option for options in known.values() for flag, option in options.items()}
    if loose.keys() - ours.keys():  # One file may serve a whole recipe, so another stage's option is no mistake.
        ours = {flag: option for name in STAGE_NAMES for flag, option in options_of(load_stage(name)).items()} | ours
    _check(path, loose, ours, STAGE_NAMES)
    return {
        name: {flag: value for flag, value in loose.items() if flag in options} | sections.get(name, {})
        for name, options in known.items()
    }


def resolve_config(path: str | None, stages: Iterable[str]) -> dict[str, Settings]:
    """Return the stages' defaults, overridden by a file. Stored, they outlast a change of the defaults."""
    commands = {name: load_stage(name) for name in stages}
    given = read_config(path, commands.values()) if path else {}
    return {name: defaults_of(command) | given.get(name, {}) for name, command in commands.items()}


def options_of(command: click.Command) -> dict[str, click.Option]:
    options = [option for option in command.params if isinstance(option, click.Option) and option.name != "config"]
    return {option.opts[0].removeprefix("--"): option for option in options}


def defaults_of(command: click.Command) -> Settings:
    """Return the defaults that are values, leaving out the options that are unset or name files."""
    defaults = {flag: option.default for flag, option in options_of(command).items() if flag != "pipes"}
    return {flag: value for flag, value in defaults.items() if isinstance(value, bool | int | float | str)}


def _by_flag(content: dict[Any, Any], path: str) -> Settings:
    settings = {str(key).replace("_", "-"): value for key, value in content.items()}
    if len(settings) < len(content):
        raise InputError(f"{path} gives one option twice, spelt with '-' and with '_'. Keep one.")
    return settings


def _check(place: str, settings: Settings, options: dict[str, click.Option], others: Iterable[str]) -> None:
    for flag, value in settings.items():
        if flag not in options:
            raise InputError(f"{place}: unknown key '{flag}'. {suggest(flag, [*options, *others])}")
        option = options[flag]
        if value is None:
            raise InputError(f"{place}: {flag} has no value. Give one, or remove the line.")
        values = value if option.multiple and isinstance(value, list) else [value]
        try:
            if any(isinstance(item, dict | list) for item in values):
                raise click.BadParameter("it takes one plain value.")
            # By way of text, as from a flag: otherwise 2.5 or 'yes' would pass for a whole number.
            for item in values:
                option.type.convert(str(item), option, None)
        except click.BadParameter as error:
            raise InputError(f"{place}: {flag}: {error.message} Mend the value.") from None
        settings[flag] = [str(item) for item in values] if option.multiple else value
