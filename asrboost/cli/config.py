"""Options from a config file. A key is an option's name, or a stage's name over its own options."""

import json
import logging
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from typing import Any

import click

from asrboost.base.errors import InputError, suggest
from asrboost.base.textfile import read_text
from asrboost.base.yamlfile import parse_yaml
from asrboost.cli.catalogue import FORMER_NAMES, STAGE_NAMES, load_stage

Settings = dict[str, Any]
log = logging.getLogger(__name__)


def stage_settings(path: str, command: click.Command) -> Settings:
    """Return what the file sets for one stage, by parameter name."""
    options = options_of(command)
    if "kaldi-config" in options and _is_kaldis(read_text(path)) and not read_settings(path).keys() & options.keys():
        return {"kaldi_config": path}  # As Kaldi's compute-mfcc-feats takes conf/mfcc.conf.
    settings = read_config(path, [command])[str(command.name)]
    return {
        str(options[flag].name): value if isinstance(value, bool | list) else str(value)
        for flag, value in settings.items()
    }


def read_settings(path: str) -> dict[Any, Any]:
    """Read a config: YAML, or Kaldi's lines of --name=value."""
    text = read_text(path)
    if not _is_kaldis(text):
        return parse_yaml(text, path)
    settings: Settings = {}
    for number, line in enumerate(text.splitlines(), 1):
        if not (line := line.partition("#")[0].strip()):
            continue
        name, is_given, value = line.partition("=")
        if not re.fullmatch(r"--[\w-]+\s*", name):
            raise InputError(f"{path}:{number}: expected --name=value, as in the lines before. Fix the line.")
        name = name[2:].strip()
        if is_given:
            settings[name] = _typed(value.strip())
        else:
            settings[name.removeprefix("no-")] = not name.startswith("no-")
    return settings


def _is_kaldis(text: str) -> bool:
    return bool(re.match(r"(\s*#.*\n)*\s*--\w", text))


def _typed(text: str) -> Any:
    with suppress(ValueError):
        value = json.loads(text.lower())
        if isinstance(value, bool | int | float):
            return value
    return text


def read_config(path: str, commands: Iterable[click.Command]) -> dict[str, Settings]:
    """Return each command's settings, by flag. A key outside the sections goes to all that have it."""
    content = _by_flag(read_settings(path), path, FORMER_NAMES)
    top_level = {flag: value for flag, value in content.items() if flag not in STAGE_NAMES}
    sections = {}
    for name in content.keys() - top_level.keys():
        if not isinstance(content[name], dict | None):
            raise InputError(f"{path}: {name} must be followed by indented lines of the form 'option: value'.")
        options = options_of(load_stage(name))
        first_names = {other.removeprefix("--"): flag for flag, option in options.items() for other in option.opts}
        sections[name] = _by_flag(content[name] or {}, path, first_names)
        _check(f"{path}: {name}", sections[name], options, ())
    known = {str(command.name): options_of(command) for command in commands}
    settings = {}
    for name, options in known.items():
        settings[name] = {flag: value for flag, value in top_level.items() if flag in options}
        _check(path, settings[name], options, ())
    all_options = {name: options_of(load_stage(name)) for name in STAGE_NAMES} if top_level else {}
    for flag, value in top_level.items():
        if any(flag in options for options in known.values()):
            _warn_if_ambiguous(path, flag, all_options)
        else:  # One file may serve a whole recipe, so another stage's option is no mistake.
            _check_for_any(path, flag, value, list(all_options.values()))
    return {name: given | sections.get(name, {}) for name, given in settings.items()}


def resolve_config(
    path: str | None, stages: Iterable[str], inherited: str | None = None, defaults: dict[str, Settings] | None = None
) -> dict[str, Settings]:
    """Return the stages' defaults, overridden by ``defaults``, by ``inherited`` and then by ``path``.

    Stored, they outlast a change of the defaults.
    """
    commands = {name: load_stage(name) for name in stages}
    resolved = {name: defaults_of(command) | (defaults or {}).get(name, {}) for name, command in commands.items()}
    for file in filter(None, (inherited, path)):
        for name, settings in read_config(file, commands.values()).items():
            resolved[name] |= settings
    return resolved


def warn_of_overridden(context: click.Context) -> None:
    """Warn of each value of the config that has no effect, because the step that runs the stage gives a flag."""
    for flag, option in options_of(context.command).items():
        name = str(option.name)
        is_flag = context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE
        if not is_flag or option.multiple or name not in (context.default_map or {}):
            continue
        configured = option.type_cast_value(context, (context.default_map or {})[name])
        if configured not in (context.params[name], option.default):
            log.warning(
                "the config's '%s: %s' has no effect here, where the step sets --%s itself", flag, configured, flag
            )


def input_settings(path: str | None) -> Settings:
    """Return what a file says outside its sections on how every stage reads its inputs."""
    content = read_settings(path) if path else {}
    return {flag: content[flag] for flag in ("encoding", "pipes") if flag in content}


def option_values(name: str, path: str | None) -> Settings:
    """Return what a stage's options would be, by parameter name, if it were run with only this config."""
    command = load_stage(name)
    defaults = stage_settings(path, command) if path else None
    return command.make_context(name, ["--"], default_map=defaults, resilient_parsing=True).params


def options_of(command: click.Command) -> dict[str, click.Option]:
    """Return a command's options, except --config, by their first flag without its dashes."""
    options = [option for option in command.params if isinstance(option, click.Option) and option.name != "config"]
    return {option.opts[0].removeprefix("--"): option for option in options}


def defaults_of(command: click.Command) -> Settings:
    """Return the defaults that are values, leaving out the options that are unset or name files."""
    defaults = {
        flag: option.default
        for flag, option in options_of(command).items()
        if flag not in ("pipes", "shell", "by-speaker", "lda", "sat")
    }
    plain = {flag: list(value) if isinstance(value, tuple) else value for flag, value in defaults.items()}
    return {flag: value for flag, value in plain.items() if isinstance(value, bool | int | float | str | list)}


def _by_flag(content: dict[Any, Any], path: str, first_names: dict[str, str]) -> Settings:
    """Return the settings under each flag's main spelling. ``first_names`` maps other spellings to it."""
    settings = {}
    for key, value in content.items():
        flag = str(key).replace("_", "-")
        flag = first_names.get(flag, flag)
        if flag in settings:
            raise InputError(f"{path} gives {flag} twice, once as '{key}'. Keep one.")
        settings[flag] = value
    return settings


def _warn_if_ambiguous(path: str, flag: str, stages: dict[str, dict[str, click.Option]]) -> None:
    """An option that means the same to several stages has the same help in each."""
    meanings = {name: options[flag].help for name, options in stages.items() if flag in options}
    if len(set(meanings.values())) > 1:
        log.warning(
            "%s: '%s' is set for all of %s, and means different things to them. Put it under the stage that you mean.",
            path,
            flag,
            ", ".join(meanings),
        )


def _check_for_any(path: str, flag: str, value: Any, stages: list[dict[str, click.Option]]) -> None:
    """Stages may take different values under one name."""
    owners = [options for options in stages if flag in options]
    for options in owners[1:]:
        with suppress(InputError):
            return _check(path, {flag: value}, options, ())
    return _check(path, {flag: value}, owners[0] if owners else {}, {*STAGE_NAMES, *chain(*stages)})


def _check(place: str, settings: Settings, options: dict[str, click.Option], others: Iterable[str]) -> None:
    """Refuse unknown keys and bad values. The value of a repeatable option becomes a list, in place."""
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
            raise InputError(f"{place}: {flag}: {error.message} Fix the value.") from None
        settings[flag] = [str(item) for item in values] if option.multiple else value
