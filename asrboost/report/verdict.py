"""What a recipe's run came to, in a few sentences, from its table of results."""

import csv
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_text
from asrboost.base.versions import interpreting
from asrboost.fusion.tuning_record import read_tuning
from asrboost.fusion.weights import read_weights
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.metrics.significance import paired_bootstrap
from asrboost.metrics.wer import Metric, count_all
from asrboost.rescorer.choosing import CHOOSER

_BASELINES = ("adapted", "recogniser_mbr", "recogniser", "sat_mbr", "sat", "tri_mbr", "tri")
"""The systems that owe nothing to our scorers."""
_SURE = 0.975
_NAMED_SCORERS = 3


@dataclass(frozen=True)
class Result:
    """One row of results.tsv."""

    system: str
    part: str
    errors: int
    tokens: int
    text: Path
    unit: str


def read_results(path: Path) -> list[Result]:
    """Read a recipe's results.tsv."""
    with interpreting(str(path)):
        return [
            Result(
                row["system"],
                row["set"],
                int(row["errors"]),
                int(row["words"]),
                path.parent / row["text"],
                row.get("unit", "word"),
            )
            for row in csv.DictReader(read_text(path).splitlines(), delimiter="\t")
        ]


def verdict(work: Path, filter_dir: Path | None) -> str:
    """Say how many test errors were saved, how sure that is, and what earned it. Dev chooses the baseline."""
    results = read_results(work / "results.tsv")
    dev = {result.system: result for result in results if result.part == "dev"}
    test = {result.system: result for result in results if result.part == "test"}
    rivals = [system for system in _BASELINES if system in dev and system in test]
    if not rivals:
        raise InputError(f"{work / 'results.tsv'} has no first pass on dev and test. Finish the recipe first.")
    baseline = test[min(rivals, key=lambda system: dev[system].errors)]
    sentences = []
    if "adapted" in test and "recogniser" in test:
        sentences.append(
            f"Fine-tuning took the test errors from {test['recogniser'].errors:,} to {test['adapted'].errors:,}."
        )
    if "fused" not in test:
        return " ".join([*sentences, f"No rescorer was trained, so the best system is '{baseline.system}'."])
    fused = test["fused"]
    saved = baseline.errors - fused.errors
    change = (
        f"{abs(saved):,} {'fewer' if saved > 0 else 'more'} {fused.unit} errors than" if saved else "as many errors as"
    )
    relative = f" ({abs(saved) / baseline.errors:.1%})" if saved and baseline.errors else ""
    sentence = f"On test, rescoring makes {change} '{baseline.system}'{relative}"
    if saved > 0:
        sentence += _certainty(work / "data/test/text", fused, baseline, filter_dir) + _credit(work / "exp/rescorer")
    return " ".join([*sentences, f"{sentence}."])


def _certainty(text: Path, system: Result, baseline: Result, filter_dir: Path | None) -> str:
    metric = Metric(system.unit == "character", filter_dir)
    references = read_transcripts(text)
    counts = [
        count_all(references, read_transcripts(item.text), metric, (text, item.text)) for item in (system, baseline)
    ]
    comparison = paired_bootstrap(counts[0], counts[1], 10_000, 0)
    if not comparison:
        return ", on too few utterances to be sure"
    judgement = "a sure gain" if comparison.probability >= _SURE else "which may be chance"
    return f", {judgement} (95% interval {comparison.low:.1f} to {comparison.high:.1f} points)"


def _credit(model: Path) -> str:
    fusion = model / "pooled" if (model / "pooled/tuning.yaml").exists() else model
    if not (fusion / "tuning.yaml").exists():
        return ""
    tuning = read_tuning(fusion / "tuning.yaml", read_weights(fusion / "weights.yaml"))
    weighted = sorted(tuning.alone, key=lambda name: -tuning.evidence[name])
    if (fusion / CHOOSER).exists():
        weighted = [*weighted[: _NAMED_SCORERS - 1], "choosing word by word"]
    return f", and dev's evidence is strongest for {', '.join(weighted[:_NAMED_SCORERS])}" if weighted else ""
