"""Praat's TextGrid files."""

from asrboost.hmm.timings import Timings
from asrboost.kaldi.ctm import Interval

_WINDOW_TAIL = 0.05
"""Seconds by which the last frame's window may reach past its shift."""


def format_textgrid(timings: Timings, total: float) -> str:
    """Return Praat's long text form, for audio of ``total`` seconds.

    A tier has no gaps, so pauses are intervals with no text.
    """
    aligned = timings.phones[-1][1]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0", f"xmax = {_seconds(total)}"]
    lines += ["tiers? <exists>", "size = 2", "item []:"]
    for number, (name, intervals) in enumerate([("words", timings.words), ("phones", timings.phones)], 1):
        filled = _fill_pauses(intervals, aligned, total)
        lines += [f"    item [{number}]:", '        class = "IntervalTier"', f'        name = "{name}"']
        lines += ["        xmin = 0", f"        xmax = {_seconds(total)}", f"        intervals: size = {len(filled)}"]
        for index, (start, end, label) in enumerate(filled, 1):
            text = label.replace('"', '""')
            lines += [
                f"        intervals [{index}]:",
                f"            xmin = {_seconds(start)}",
                f"            xmax = {_seconds(end)}",
            ]
            lines.append(f'            text = "{text}"')
    return "\n".join([*lines, ""])


def _fill_pauses(intervals: list[Interval], aligned: float, total: float) -> list[Interval]:
    """Return intervals that cover the audio from 0 to ``total`` seconds, with empty ones for the pauses."""
    filled: list[Interval] = []
    for start, end, label in [*intervals, (total, total, "")]:
        start = _snap(start, aligned, total)
        end = _snap(end, aligned, total)
        previous_end = filled[-1][1] if filled else 0.0
        if start > previous_end:
            filled.append((previous_end, start, ""))
        if end > start:
            filled.append((start, end, label))
    return filled


def _snap(time: float, aligned: float, total: float) -> float:
    """The end of the last frame stands for the end of the audio, and nothing lies beyond that."""
    if time > total - 1e-6 or (time == aligned and total - aligned <= _WINDOW_TAIL):
        return total
    return min(round(time, 3), total)


def _seconds(time: float) -> str:
    """Give milliseconds, and more digits only for the audio's end, which may lie between two."""
    text = f"{time:.7f}"
    return text[:-4] + text[-4:].rstrip("0")
