"""HTML and SVG. Whatever is not ``Html`` is escaped on its way in."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

import numpy as np

from asrboost.base.arrays import Floats

_COLOURS = ("#1a5e9c", "#c2571a", "#2d8659", "#8a4fa3")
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
    return Html(gap.join(part if isinstance(part, Html) else escape(str(part)) for part in parts))


def tag(name: str, *children: object, **attributes: object) -> Html:
    """An attribute's underscores become hyphens, and one at its end is dropped."""
    pairs = "".join(f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items())
    return Html(f"<{name}{pairs}>{join(children)}</{name}>")


def page(title: str, sections: Iterable[Html]) -> str:
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    head = f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{policy}">'
    head += f'<meta name="viewport" content="width=device-width">{tag("title", title)}<style>{_STYLE}</style>'
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n' + join(sections, "\n") + "\n</body></html>\n"


def table(header: Sequence[str], rows: Iterable[Sequence[object]], kind: str = "figures") -> Html:
    lines = [tag("tr", *(tag("td", cell) for cell in row)) for row in rows]
    return tag("table", tag("tr", *(tag("th", name) for name in header)), *lines, class_=kind)


def side_by_side(figures: Mapping[str, Html]) -> Html:
    return tag("div", *(tag("div", tag("h3", title), figure) for title, figure in figures.items()), class_="row")


def line_chart(series: Mapping[str, tuple[Floats, Floats]], x_label: str, *, log_x: bool = False) -> Html:
    xs, ys = (np.concatenate([pair[axis] for pair in series.values()]) for axis in (0, 1))
    warp, low, high = np.log if log_x else np.asarray, ys.min(), max(ys.max(), ys.min() + 1e-3)

    def place(x: Floats, y: Floats) -> list[tuple[float, float]]:
        across = (warp(x) - warp(xs).min()) / (np.ptp(warp(xs)) or 1)
        return list(
            zip(
                (55 + 340 * across).round(1).tolist(),
                (175 - 160 * (y - low) / (high - low)).round(1).tolist(),
                strict=True,
            )
        )

    parts = [tag("text", x_label, x=225, y=212, text_anchor="middle")]
    x_ticks, y_ticks = (
        np.unique((np.geomspace if log_x else np.linspace)(xs.min(), xs.max(), 5).round()),
        np.linspace(low, high, 5),
    )
    for value, (_, y) in zip(y_ticks, place(np.full(5, xs.min()), y_ticks), strict=True):
        parts += [
            tag("path", d=f"M55 {y}H395", stroke="#e4e4e4"),
            tag("text", f"{value:.3g}", x=49, y=y + 4, text_anchor="end"),
        ]
    for value, (x, _) in zip(x_ticks, place(x_ticks, np.full(len(x_ticks), low)), strict=True):
        parts.append(tag("text", f"{value:g}", x=x, y=193, text_anchor="middle"))
    for index, (name, pair) in enumerate(series.items()):
        colour, points = _COLOURS[index % len(_COLOURS)], " ".join(f"{x},{y}" for x, y in place(*pair))
        parts.append(tag("polyline", points=points, fill="none", stroke=colour, stroke_width=2))
        parts.append(tag("text", name, x=55 + 90 * (index % 4), y=230 + 15 * (index // 4), fill=colour))
    return tag("svg", *parts, viewBox=f"0 0 420 {240 + 15 * ((len(series) - 1) // 4)}", width=420, role="img")


def heat_map(values: Floats, columns: Sequence[str], low: str, high: str) -> Html:
    """``values`` is (columns, rows), with the first row at the bottom."""
    rows, shades = values.shape[1], values / (values.max() or 1)
    parts = [tag("text", high, x=66, y=14, text_anchor="end"), tag("text", low, x=66, y=7 * rows, text_anchor="end")]
    for column, name in enumerate(columns):
        parts.append(tag("text", name, x=100 + 60 * column, y=7 * rows + 16, text_anchor="middle"))
        for row, shade in enumerate(shades[column]):
            place = {"x": 71 + 60 * column, "y": 7 * (rows - 1 - row), "width": 58, "height": 7}
            parts.append(tag("rect", **place, fill=_COLOURS[0], fill_opacity=f"{shade:.2f}"))
    return tag(
        "svg", *parts, viewBox=f"0 0 {75 + 60 * len(columns)} {7 * rows + 22}", width=75 + 60 * len(columns), role="img"
    )
