"""Read the test set's figures from the folder of a finished experiment.

A row has a system's errors, and the words, characters or segments that they are counted among. It may name a baseline.
Then ``low`` and ``high`` are the bootstrap's 95% interval of the gain, in per cent of the baseline's errors. A figure
that is no count of errors, such as an NCE, is in ``value``.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.fusion.confidence import grade_words, normalised_cross_entropy
from asrboost.kaldi.transcripts import Transcripts, read_transcripts
from asrboost.metrics.significance import relative_gain
from asrboost.metrics.summary import RESCORED
from asrboost.metrics.wer import Counts, Metric, count_all
from asrboost.report.assemble import compare_systems
from asrboost.report.verdict import read_results
from asrboost.rescorer.folder import read_trained
from asrboost.rescorer.sources import COSTLY_PARTS
from asrboost.text.language import Language
from asrboost.text.style_file import read_style
from results.record import Row, Table, read_tsv

_COLUMNS = ("system", "errors", "words", "baseline", "low", "high", "value")


def _row(system: str, **cells: object) -> Row:
    return dict.fromkeys(_COLUMNS, "") | {"system": system} | {name: str(cell) for name, cell in cells.items()}


@dataclass(frozen=True)
class Scoring:
    """The references of a test set, and how errors are counted on it."""

    references: Transcripts
    metric: Metric

    @classmethod
    def of(cls, data: Path) -> "Scoring":
        by_character = (data / "style.yaml").exists() and Language(read_style(data).locale).unit == "character"
        return cls(read_transcripts(data / "text"), Metric(by_character))

    def _counts(self, hypotheses: Transcripts) -> list[Counts]:
        return count_all(self.references, hypotheses, self.metric, ("the references", "the hypotheses"))

    @property
    def words(self) -> int:
        return sum(count.tokens for count in self._counts(self.references))

    def errors(self, text: Path) -> Ints:
        """Return each utterance's errors, in the order of the keys."""
        return np.array([count.errors for count in self._counts(read_transcripts(text))])

    def rows(self, systems: Mapping[str, Ints], baselines: Mapping[str, str]) -> Table:
        """Return a row for each system, with an interval if it has another system for its baseline."""
        table = []
        for name, errors in systems.items():
            row = _row(name, errors=errors.sum(), words=self.words)
            baseline = baselines.get(name, name)
            if baseline != name and (gain := relative_gain(errors, systems[baseline])):
                row |= {"baseline": baseline, "low": f"{gain.low:.1f}", "high": f"{gain.high:.1f}"}
            table.append(row)
        return table

    def nce(self, ctm: Path) -> float:
        """Return the normalised cross-entropy of the confidences in a CTM whose recordings are the utterances."""
        lines = sorted(map(str.split, ctm.read_text(encoding="utf-8").splitlines()), key=lambda fields: fields[0])
        chosen: Transcripts = {}
        for fields in lines:
            chosen.setdefault(fields[0], []).append(fields[4])
        grades = grade_words(chosen, self.references, self.metric, ("the references", ctm))
        confidences = np.array([float(fields[5]) for fields in lines])
        is_scored = ~np.isnan(grades)
        return normalised_cross_entropy(confidences[is_scored], grades[is_scored] == 1)


def _of_rescorer(model: Path, data: Path, out: Path, others: Mapping[str, Path]) -> Table:
    """Return the systems of the report, each source by itself, and the ``others``."""
    scoring = Scoring.of(data)
    plan = read_trained(model)
    last_out = out / "pooled" if len(plan.passes) > 1 else out
    compared = compare_systems(plan, len(plan.passes), data, last_out, scoring.metric)
    systems = {RESCORED: scoring.errors(out / "text")}
    systems |= {name: errors for name, errors in compared.outcomes.errors.items() if name not in systems}
    baselines = dict.fromkeys(systems, compared.baseline)
    sources = {name: out / f"text.{name}" for name in ("own", "search", "pieces")}
    systems |= {name: scoring.errors(text) for name, text in {**sources, **others}.items() if text.exists()}
    table = scoring.rows(systems, baselines)
    if (out / "ctm").exists():
        table.append(_row("nce", value=f"{scoring.nce(out / 'ctm'):.3f}"))
    worths = plan.passes[-1].fusion / COSTLY_PARTS
    for worth in read_tsv(worths) if worths.exists() else []:
        outcome = "kept" if worth["stays"] == "True" else "dropped"
        table.append(_row(f"{outcome} {worth['part']}", value=worth["gain_percent"]))
    return table


def of_steps(folder: Path) -> Table:
    """Read a run of train_rescorer.sh and rescore.sh."""
    return _of_rescorer(folder / "rescorer", folder / "data/test", folder / "rescored", {})


def of_recipe(folder: Path, recipe: str = "custom") -> Table:
    """Read a recipe's run, with the first passes and the original recogniser that its own table has."""
    work = folder / "work" / recipe
    texts = {result.system: result.text for result in read_results(work / "results.tsv") if result.part == "test"}
    others = {name: text for name, text in texts.items() if name in ("recogniser", "mono", "tri", "sat")}
    return _of_rescorer(work / "exp/rescorer", work / "data/test", work / "exp/rescorer/test", others)


def of_variant(folder: Path, original: str) -> Table:
    """Read a recipe's run, and add the row 'whole' for the ``original`` experiment's gain over it."""
    scoring = Scoring.of(folder / "work/custom/data/test")
    runs = {"whole": folder.parent / original, RESCORED: folder}
    systems = {name: scoring.errors(run / "work/custom/hypotheses/fused.test.txt") for name, run in runs.items()}
    return [*of_recipe(folder), scoring.rows(systems, {"whole": RESCORED})[0]]


def _of_paper(out: Path, data: Path, baselines: Mapping[str, str]) -> Table:
    """Compare the hypotheses that a paper's script wrote. ``data`` is relative to ``out``."""
    scoring = Scoring.of(out / data)
    names = dict.fromkeys([*baselines, *baselines.values()])
    return scoring.rows({name: scoring.errors(out / f"hypotheses/{name}.test.txt") for name in names}, baselines)


def of_rerankers(out: Path, data: Path) -> Table:
    """Read nbest-reranking.sh's four learners, and the lists' oracle."""
    table = _of_paper(out, data, dict.fromkeys(("perceptron", "rankboost", "msr", "ranksvm"), "first_pass"))
    (oracle,) = (row for row in read_tsv(out / "rerankers/table.tsv") if row["system"] == "oracle")
    return [*table, _row("oracle", errors=oracle["in"], words=table[0]["words"])]


def of_subclass(out: Path, data: Path) -> Table:
    """Read subclass-adaboost.sh's rescoring, and its classification of force-aligned phones."""
    phones = [
        _row(f"phones {row['classifier']}", errors=row["errors"], words=row["segments"])
        for row in read_tsv(out / "test.tsv")
    ]
    return [*_of_paper(out, data, dict.fromkeys(("subclass", "adaboost"), "first_pass")), *phones]


def of_segment_models(out: Path, data: Path) -> Table:
    """Read segment-model-gpd.sh's rescoring, and its models alone, named as in 'plain 3 gpd'."""
    table = _of_paper(out, data, {"ssm": "first_pass"})
    for row in read_tsv(out / "segment_models.tsv"):
        model = f"{row['differences']} {row['mixtures']}"
        gain = {"baseline": f"{model} ml", "low": row["gain_low"], "high": row["gain_high"]}
        cells = gain if row["training"] == "gpd" else {}
        table.append(_row(f"{model} {row['training']}", errors=row["test_words"], words=table[0]["words"], **cells))
    return table


def of_binary_features(out: Path, data: Path) -> Table:
    """Read boosted-binary-features.sh's KL-HMMs, each against its like on PLP, and its networks' frame accuracies."""
    kinds = [f"{network}-{context}" for network in ("slp", "mlp") for context in ("cd", "ci")]
    baselines = {f"{features}-{kind}": f"plp-{kind}" for features in ("bbf", "rand") for kind in kinds}
    frames = [
        _row(f"frames {row['features']}-{network}", value=row[network])
        for row in read_tsv(out / "frame_accuracy.tsv")
        for network in ("slp", "mlp")
    ]
    return [*_of_paper(out, data, baselines), *frames]


def of_ensembles(out: Path, data: Path) -> Table:
    """Read acoustic-model-boosting.sh's whole ensembles against their first model, and the votes of fewer models."""
    scoring = Scoring.of(out / data)
    names = ("utt", "frame", "bagging", "large")
    systems = {name: scoring.errors(out / name / "decode_test/text") for name in names}
    systems["one model"] = scoring.errors(out / "utt/decode_test/1/best")
    votes = [
        _row(f"{row['training']} {row['models']}", errors=row["vote"], words=scoring.words)
        for row in read_tsv(out / "ensembles.tsv")
        if row["set"] == "test"
    ]
    return [*scoring.rows(systems, dict.fromkeys(names, "one model")), *votes]


def of_benchmark(folder: Path) -> Table:
    """Read the table that a script of bench/ printed."""
    return read_tsv(folder / "speeds.tsv")
