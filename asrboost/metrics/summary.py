"""The lines in which error rates and gains are printed."""

from collections.abc import Mapping, Sequence

from asrboost.metrics.significance import Comparison
from asrboost.metrics.wer import Counts, total

FIRST_PASS = "first pass"
FIRST_PASS_MBR = "first pass with MBR"
RESCORED = "rescored"


def kaldi_lines(counts: Sequence[Counts], absent: int, characters: bool, label: str = "%WER") -> list[str]:
    """Return the three lines of Kaldi's compute-wer."""
    wrong = sum(count.errors > 0 for count in counts)
    return [
        f"{label} {total(counts)}",
        f"%SER {100 * wrong / len(counts):.2f} [ {wrong} / {len(counts)} ]",
        f"Scored {len(counts)} sentences{' by character' if characters else ''}, {absent} not present in hyp.",
    ]


def gain_lines(
    system: Sequence[Counts], baseline: Sequence[Counts], comparison: Comparison | None, label: str = "%WER"
) -> list[str]:
    """Return the baseline's error rate, and the gain over it."""
    before = total(baseline)
    after = total(system)
    relative = f", {100 * (before.errors - after.errors) / before.errors:.1f}% relative" if before.errors else ""
    certainty = "too few utterances to tell how sure that is"
    if comparison:
        certainty = (
            f"95% confidence interval {comparison.low:.2f} to {comparison.high:.2f}; "
            f"probability of improvement {100 * comparison.probability:.1f}%"
        )
    return [f"{label} {before} baseline", f"Gain {before.percent - after.percent:.2f} points{relative}; {certainty}"]


def system_rows(systems: Mapping[str, Sequence[Counts]], baseline: str) -> list[str]:
    """Return a row for each system. None says %WER, so a script that looks for those lines finds no more."""
    width = max(map(len, systems))
    rows = []
    for name, counts in systems.items():
        mark = " (the baseline)" if name == baseline else ""
        rows.append(f"{name:{width}}  {total(counts)}{mark}")
    return rows
