"""Write the recorded figures into the README and the docs.

A page marks a place with ``<!-- results: NAME -->`` and ``<!-- end -->``. All between the two is replaced.
"""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from asrboost.base.outputs import write_text
from results import papers, systems
from results.experiments import EXPERIMENTS
from results.markdown import markdown
from results.record import ROOT, Record

_PLACE = re.compile(r"(<!-- results: (\S+) -->).*?(<!-- end -->)", re.DOTALL)
_BENCHMARK = "speed-"


def _speeds(names: tuple[str, ...], record: Record) -> str:
    rows = [list(row.values()) for name in names for row in record.table(_BENCHMARK + name)]
    return markdown(["Measure", "asrboost", "Beside", "Its figure", "Ratio"], rows)


def _stump_ratios(bins: int, record: Record) -> str:
    ratios = [float(row["ratio"]) for row in record.table("speed-stumps") if row["measure"].startswith(f"{bins} bins")]
    return f"{min(ratios):.0f} to {max(ratios):.0f}" if ratios else "an unmeasured number of"


def _costs(record: Record) -> str:
    runs = record.runs
    rows = [
        [f"`{name}`", runs[name]["processor_minutes"], runs[name]["minutes"], runs[name]["gigabytes"]]
        for name in EXPERIMENTS
        if name in runs and not name.startswith(_BENCHMARK)
    ]
    return markdown(["Experiment", "Processor minutes", "Minutes by the clock", "Memory in GB"], rows)


def _commands(_: Record) -> str:
    return markdown(
        ["Experiment", "Command"], [[f"`{name}`", f"`{item.command}`"] for name, item in EXPERIMENTS.items()]
    )


def _origins(column: str, record: Record) -> str:
    return " and ".join(sorted({run[column] for run in record.runs.values()})) or "none yet"


CONTENTS: dict[str, Callable[[Record], str]] = {
    "headline": systems.headline,
    "whisper": systems.whisper,
    "unadapted": systems.unadapted,
    "kaldi": systems.kaldi,
    "own": systems.own,
    "scorers": systems.scorers,
    "boosting": systems.boosting,
    "sources": systems.sources,
    "costly-parts": systems.costly_parts,
    "confidences": systems.confidences,
    "phones": papers.phones,
    "subclass": papers.subclass,
    "segment-models": papers.segment_models,
    "frames": papers.frames,
    "binary-features": papers.binary_features,
    "rerankers": papers.rerankers,
    "ensembles": papers.ensembles,
    "speed-transcribe": partial(_speeds, ("transcribe",)),
    "speed-transcribe-japanese": partial(_speeds, ("transcribe-japanese",)),
    "speed-recipe": partial(_speeds, ("recipe",)),
    "speed-stumps": partial(_speeds, ("stumps",)),
    "speed-subclass": partial(_speeds, ("subclass",)),
    "speed-large-sets": partial(_speeds, ("large-sets",)),
    "speed-others": partial(_speeds, ("pairs", "rerankers", "gpd", "gmm", "ngrams", "tuning")),
    "ratios-32": partial(_stump_ratios, 32),
    "ratios-255": partial(_stump_ratios, 255),
    "costs": _costs,
    "commands": _commands,
    "commit": partial(_origins, "commit"),
    "machine": partial(_origins, "machine"),
}


def all_pages() -> list[Path]:
    return [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def filled(text: str, record: Record) -> str:
    """Return a page with the record's figures in each of its places."""
    return _PLACE.sub(lambda place: place[1] + CONTENTS[place[2]](record) + place[3], text)


def write_pages(record: Record) -> None:
    """Rewrite the pages whose figures are not the record's."""
    for page in all_pages():
        text = page.read_text(encoding="utf-8")
        if (current := filled(text, record)) != text:
            write_text(page, current)


if __name__ == "__main__":
    write_pages(Record())
