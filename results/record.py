"""The committed record: a line for each experiment in results.tsv, and all of its figures in tables/NAME.tsv."""

import csv
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.outputs import write_text

ROOT = Path(__file__).resolve().parent.parent
Row = dict[str, str]
Table = list[Row]


def read_tsv(path: Path) -> Table:
    """Return the rows of a table whose first line names its columns."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def _write_tsv(path: Path, table: Table) -> None:
    lines = [list(table[0]), *([row[column] for column in table[0]] for row in table)]
    write_text(path, "".join("\t".join(line) + "\n" for line in lines))


@dataclass(frozen=True)
class Record:
    folder: Path = ROOT / "results"

    @property
    def runs(self) -> dict[str, Row]:
        """Each finished experiment's line."""
        path = self.folder / "results.tsv"
        return {row["experiment"]: row for row in read_tsv(path)} if path.exists() else {}

    def table(self, name: str) -> Table:
        """Return an experiment's figures, or none if it has not been run."""
        return read_tsv(self.folder / f"tables/{name}.tsv") if name in self.runs else []

    def store(self, run: Row, table: Table) -> None:
        """Add an experiment's line and figures, in place of any that it has."""
        name = run["experiment"]
        (self.folder / "tables").mkdir(exist_ok=True)
        _write_tsv(self.folder / f"tables/{name}.tsv", table)
        runs = self.runs | {name: run}
        _write_tsv(self.folder / "results.tsv", [runs[key] for key in sorted(runs)])
