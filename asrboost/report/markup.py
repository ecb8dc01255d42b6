"""HTML and SVG. Whatever is not ``Html`` is escaped on its way in."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.report.ticks import linear_ticks, log_ticks

_COLOURS = ("#1a5e9c", "#c2571a", "#2d8659", "#8a4fa3")
# The edges of a line chart's plot, in pixels.
_LEFT = 55
_RIGHT = 395
_TOP = 15
_BOTTOM = 175
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; color: #222 }
h1 { font-size: 1.5rem } h2 { margin-top: 2.2rem; border-bottom: 1px solid #ccc }
h3 { font-size: 1rem; margin: .6rem 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums } p, td { overflow-wrap: anywhere }
th, td { padding: .15rem .7rem; text-align: right; border-bottom: 1px solid #eee; vertical-align: top }
:is(th, td):first-child, .words :is(th, td) { text-align: left } .words td:first-child { color: #666; width: 7rem }
.row { display: flex; flex-wrap: wrap; gap: 1rem 2.5rem } svg { max-width: 100%; font-size: 12px }
mark { background: #fcd9d4 } del { color: #a33 } summary { cursor: pointer; font-weight: 600; margin: .6rem 0 }
"""


class Html(str):
    """Text that is markup already."""


def join(parts: Iterable[object], gap: str = "") -> Html:
    """Join the parts, and escape those that are not markup."""
    return Html(gap.join(part if isinstance(part, Html) else escape(str(part)) for part in parts))


def tag(name: str, *children: object, **attributes: object) -> Html:
    """Return an element with these children and attributes.

    An attribute's underscores become hyphens, and one at its end is dropped.
    """
    pairs = "".join(f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items())
    return Html(f"<{name}{pairs}>{join(children)}</{name}>")


def page(title: str, sections: Iterable[Html]) -> str:
    """Return a whole HTML document that loads nothing from elsewhere."""
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    head = f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{policy}">'
    head += f'<meta name="viewport" content="width=device-width">{tag("title", title)}<style>{_STYLE}</style>'
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n' + join(sections, "\n") + "\n</body></html>\n"


def table(header: Sequence[str], rows: Iterable[Sequence[object]], kind: str = "figures") -> Html:
    """Return a table of the CSS class ``kind``. 'figures' aligns right, and 'words' aligns left."""
    lines = [tag("tr", *(tag("td", cell) for cell in row)) for row in rows]
    return tag("table", tag("tr", *(tag("th", name) for name in header)), *lines, class_=kind)


def side_by_side(figures: Mapping[str, Html]) -> Html:
    """Return the figures in a row, each under its title."""
    return tag("div", *(tag("div", tag("h3", title), figure) for title, figure in figures.items()), class_="row")


@dataclass(frozen=True)
class _Axis:
    """The range of values that an axis shows, and the pixels of its two ends."""

    low: float
    high: float
    start: int
    end: int
    logarithmic: bool = False

    def pixels(self, values: Floats | list[float]) -> list[float]:
        transform = np.log if self.logarithmic else np.asarray
        low, high = transform([self.low, self.high])
        fractions = (transform(values) - low) / (high - low or 1)
        return (self.start + (self.end - self.start) * fractions).round(1).tolist()


def line_chart(series: Mapping[str, tuple[Floats, Floats]], x_label: str, *, log_x: bool = False) -> Html:
    """Return an SVG chart with a line for each named pair of x and y values. The x values are counts."""
    all_x = np.concatenate([xs for xs, _ in series.values()])
    all_y = np.concatenate([ys for _, ys in series.values()])
    if log_x:
        x_ticks = log_ticks(all_x.min(), all_x.max())
        x_axis = _Axis(all_x.min(), all_x.max(), _LEFT, _RIGHT, logarithmic=True)
    else:
        x_ticks = linear_ticks(all_x.min(), all_x.max(), min_step=1)
        x_axis = _Axis(x_ticks[0], x_ticks[-1], _LEFT, _RIGHT)
    finite_y = all_y[np.isfinite(all_y)].tolist() or [0.0]
    y_ticks = linear_ticks(min(finite_y), max(finite_y))
    y_axis = _Axis(y_ticks[0], y_ticks[-1], _BOTTOM, _TOP)

    parts = [tag("text", x_label, x=225, y=212, text_anchor="middle")]
    for value, y in zip(y_ticks, y_axis.pixels(y_ticks), strict=True):
        parts.append(tag("path", d=f"M{_LEFT} {y}H{_RIGHT}", stroke="#e4e4e4"))
        parts.append(tag("text", f"{value:g}", x=_LEFT - 6, y=y + 4, text_anchor="end"))
    for value, x in zip(x_ticks, x_axis.pixels(x_ticks), strict=True):
        parts.append(tag("text", f"{value:g}", x=x, y=_BOTTOM + 18, text_anchor="middle"))
    for index, (name, (xs, ys)) in enumerate(series.items()):
        colour = _COLOURS[index % len(_COLOURS)]
        points = " ".join(f"{x},{y}" for x, y in zip(x_axis.pixels(xs), y_axis.pixels(ys), strict=True))
        parts.append(tag("polyline", points=points, fill="none", stroke=colour, stroke_width=2))
        legend_row, legend_column = divmod(index, 4)
        parts.append(tag("text", name, x=_LEFT + 90 * legend_column, y=230 + 15 * legend_row, fill=colour))
    height = 240 + 15 * ((len(series) - 1) // 4)
    return tag("svg", *parts, viewBox=f"0 0 420 {height}", width=420, role="img")


def heat_map(values: Floats, columns: Sequence[str], low: str, high: str) -> Html:
    """Return an SVG grid whose cells are darker for larger values.

    ``values`` is (columns, rows), with the first row at the bottom.
    """
    rows = values.shape[1]
    shades = values / (values.max() or 1)
    width = 75 + 60 * len(columns)
    parts = [tag("text", high, x=66, y=14, text_anchor="end"), tag("text", low, x=66, y=7 * rows, text_anchor="end")]
    for column, name in enumerate(columns):
        parts.append(tag("text", name, x=100 + 60 * column, y=7 * rows + 16, text_anchor="middle"))
        for row, shade in enumerate(shades[column]):
            place = {"x": 71 + 60 * column, "y": 7 * (rows - 1 - row), "width": 58, "height": 7}
            parts.append(tag("rect", **place, fill=_COLOURS[0], fill_opacity=f"{shade:.2f}"))
    return tag("svg", *parts, viewBox=f"0 0 {width} {7 * rows + 22}", width=width, role="img")
