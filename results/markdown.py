"""One experiment's figures as the cells of a table, and tables as Markdown."""

from collections.abc import Iterable, Sequence

from results.record import Record, Row

NOT_MEASURED = "These figures have not been measured yet."


class Figures:
    """A cell is empty where the experiment has no such system."""

    def __init__(self, record: Record, name: str) -> None:
        self._rows: dict[str, Row] = {row["system"]: row for row in record.table(name)}

    def __bool__(self) -> bool:
        return bool(self._rows)

    def __contains__(self, system: str) -> bool:
        return system in self._rows

    def count(self, system: str) -> int:
        return int(self._rows[system]["errors"])

    def errors(self, system: str) -> str:
        return f"{self.count(system):,}" if system in self else ""

    def words(self, system: str) -> str:
        return f"{int(self._rows[system]['words']):,}" if system in self else ""

    def rate(self, system: str) -> str:
        return f"{self.count(system) / int(self._rows[system]['words']):.1%}" if system in self else ""

    def value(self, system: str) -> str:
        return _signed(self._rows[system]["value"]) if system in self else ""

    def gain(self, system: str) -> str:
        """Return the share of its baseline's errors that a system saves."""
        baseline = self._rows.get(system, {}).get("baseline")
        return _signed(f"{1 - self.count(system) / max(self.count(baseline), 1):.1%}") if baseline else ""

    def interval(self, system: str) -> str:
        row = self._rows.get(system, {})
        return _signed(f"{row['low']} to {row['high']}") if row.get("baseline") else ""

    def excess(self, system: str, other: str) -> str:
        """Return how many more errors one system makes than another."""
        return _signed(f"{self.count(system) - self.count(other):,}") if system in self and other in self else ""


def _signed(text: str) -> str:
    return text.replace("-", "\N{MINUS SIGN}")


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table on lines of its own."""
    body = [f"| {' | '.join(row)} |" for row in rows]
    lines = [f"| {' | '.join(header)} |", "|---" * len(header) + "|", *body] if body else [NOT_MEASURED]
    return "\n" + "\n".join(lines) + "\n"
