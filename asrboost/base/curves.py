"""Learning curves, which a trainer writes as a table and the report draws."""

import math
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import write_text
from asrboost.base.textfile import read_lines

Series = dict[str, list[tuple[float, float]]]
"""The points of each curve, by its name."""
_HEADER = "curve\tx\ty"


def write_curves(name: str | Path, series: Series) -> None:
    """Write a line for each point, with tabs between the curve's name and the two values."""
    lines = [_HEADER]
    for curve, points in series.items():
        lines += [f"{curve}\t{x:g}\t{y:g}" for x, y in points]
    write_text(name, "\n".join(lines) + "\n")


def read_curves(path: Path) -> Series:
    """Return the curves of a file, or none if there is no such file."""
    series: Series = {}
    for place, line in read_lines(path) if path.exists() else ():
        if line == _HEADER:
            continue
        try:
            curve, x, y = line.split("\t")
            point = (float(x), float(y))
        except ValueError:
            raise InputError(f"{place}: expected a curve's name and two numbers. Fix or remove the file.") from None
        if math.isfinite(sum(point)):
            series.setdefault(curve, []).append(point)
    return series
