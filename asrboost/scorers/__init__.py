"""The scorers. Each module here holds one subclass of ``Scorer``, and nothing else lists them."""

from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from asrboost.base.errors import InputError, suggest
from asrboost.scorers._interface import Scorer


@cache
def all_scorers() -> dict[str, Scorer]:
    """Return every scorer by its name, in the order in which they are trained and shown."""
    scorers = []
    for found in iter_modules(__path__):
        members = {} if found.name.startswith("_") else vars(import_module(f"{__name__}.{found.name}"))
        classes = [member for member in members.values() if Scorer in getattr(member, "__mro__", ())]
        scorers += [scorer() for scorer in classes if scorer.__module__ == members["__name__"]]
    scorers.sort(key=lambda scorer: (scorer.position, scorer.name))
    return {scorer.name: scorer for scorer in scorers}


def find_scorers(names: Iterable[str]) -> list[Scorer]:
    """Return the scorers of these names, in one order however they were spelt."""
    wanted = [name.strip() for name in names]
    for name in wanted:
        if name not in all_scorers():
            raise InputError(f"there is no scorer '{name}'. {suggest(name, all_scorers())}")
    return [scorer for scorer in all_scorers().values() if scorer.name in wanted]


def column_names(table: str, width: int) -> list[str]:
    """Name the columns of a score table. Those of a table that no scorer wrote are numbered."""
    scorer = all_scorers().get(table)
    if scorer and width <= len(scorer.columns):
        return list(scorer.columns[:width])
    return ["score"] if width == 1 else [f"score_{number}" for number in range(1, width + 1)]
