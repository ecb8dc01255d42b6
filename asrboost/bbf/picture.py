"""Draw the pairs of bins that were chosen for each phone."""

from html import escape

import numpy as np

from asrboost.features.binary import Selection

_CELL = 7
_GAP = 24
_COLUMNS = 8


def draw_selection(selection: Selection) -> str:
    """Return SVG: a panel for each phone, with time to the right and frequency upward. Earlier pairs are darker."""
    shape = selection.shape
    phones = list(dict.fromkeys(selection.phones))
    width = shape.width * _CELL
    height = shape.bands * _CELL
    parts = []
    for index, phone in enumerate(phones):
        row, column = divmod(index, _COLUMNS)
        parts += [
            f'<g transform="translate({_GAP + column * (width + _GAP)} {_GAP + row * (height + _GAP)})">',
            f'<text y="-5">{escape(phone)}</text><rect width="{width}" height="{height}" fill="#fff" stroke="#999"/>',
            f'<path d="M{width / 2} 0v{height}" stroke="#ddd"/>',
        ]
        own = selection.tests[[name == phone for name in selection.phones], :2]
        for rank, pair in enumerate(own):
            times, bands = np.divmod(pair, shape.bands)
            x1, x2 = (times + 0.5) * _CELL
            y1, y2 = height - (bands + 0.5) * _CELL
            parts.append(
                f'<path d="M{x1} {y1}L{x2} {y2}" stroke="#1a5e9c" stroke-width="{2.5 if rank < 3 else 1}" '
                f'stroke-linecap="round" opacity="{1 - 0.8 * (rank / len(own)) ** 0.5:.2f}"/>'
            )
        parts.append("</g>")
    rows = (len(phones) + _COLUMNS - 1) // _COLUMNS
    full_width = _GAP + _COLUMNS * (width + _GAP)
    full_height = _GAP + rows * (height + _GAP)
    view_box = f"0 0 {full_width} {full_height}"
    head = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{view_box}" style="font:13px sans-serif">'
    return "\n".join([head, *parts, "</svg>\n"])
