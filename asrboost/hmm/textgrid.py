"""Praat's TextGrid files."""

from asrboost.hmm.timings import Timings
from asrboost.kaldi.ctm import Interval


def format_textgrid(timings: Timings) -> str:
    """Return Praat's long text form. A tier has no gaps, so pauses are intervals with no text."""
    total = timings.phones[-1][1]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0", f"xmax = {total:.3f}"]
    lines += ["tiers? <exists>", "size = 2", "item []:"]
    for number, (name, intervals) in enumerate([("words", timings.words), ("phones", timings.phones)], 1):
        filled: list[Interval] = []
        for start, end, label in [*intervals, (total, total, "")]:
            pause = (filled[-1][1] if filled else 0.0, start, "")
            filled += [interval for interval in (pause, (start, end, label)) if interval[1] > interval[0]]
        lines += [f"    item [{number}]:", '        class = "IntervalTier"', f'        name = "{name}"']
        lines += ["        xmin = 0", f"        xmax = {total:.3f}", f"        intervals: size = {len(filled)}"]
        for index, (start, end, label) in enumerate(filled, 1):
            text = label.replace('"', '""')
            lines += [
                f"        intervals [{index}]:",
                f"            xmin = {start:.3f}",
                f"            xmax = {end:.3f}",
            ]
            lines.append(f'            text = "{text}"')
    return "\n".join([*lines, ""])


def textgrid_name(key: str) -> str:
    """Return a file name that stays inside its folder, whatever the key."""
    return key.replace("%", "%25").replace("/", "%2F") + ".TextGrid"
