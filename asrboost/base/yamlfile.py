"""Read and write YAML mappings."""

from pathlib import Path
from typing import Any

import yaml

from asrboost.base.errors import InputError
from asrboost.base.outputs import write_text
from asrboost.base.textfile import read_text
from asrboost.base.versions import check_format


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        # PyYAML would keep the last of two equal keys without a word.
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"duplicate key {key.value}", problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_yaml(name: str | Path) -> dict[Any, Any]:
    """Return the mapping that a YAML file holds."""
    return parse_yaml(read_text(name), name)


def parse_yaml(text: str, name: str | Path) -> dict[Any, Any]:
    """Return the mapping in the text of the file with this name."""
    try:
        content = yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{name}:{mark.line + 1}" if mark else name
        cause = getattr(error, "problem", None) or "unreadable characters or nesting"
        raise InputError(f"{place}: not valid YAML: {cause}. Write 'name: value', indented by spaces.") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{name}: expected lines of the form 'name: value'.")
    return content or {}


def write_yaml(name: str | Path, content: dict[str, Any]) -> None:
    """Write a mapping as YAML, in the order of its keys."""
    write_text(name, yaml.safe_dump(content, sort_keys=False, allow_unicode=True, width=120))


def read_versioned_yaml(name: str | Path, kind: str, version: int) -> dict[Any, Any]:
    """Return a YAML file's mapping, after checking its format and version."""
    content = read_yaml(name)
    check_format(content, str(name), kind, version)
    return content


def write_versioned_yaml(name: str | Path, kind: str, version: int, content: dict[str, Any]) -> None:
    """Write a mapping as YAML, under its format and version."""
    write_yaml(name, {"format": kind, "version": version, **content})
