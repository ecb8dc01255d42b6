"""From the folders of the two steps to the page."""

from dataclasses import dataclass
from pathlib import Path

from asrboost.fusion.tuning_record import Tuning, read_tuning
from asrboost.fusion.weights import Weights, first_pass_weights, read_weights
from asrboost.hmm.timings import read_spellings
from asrboost.kaldi.datadir import read_speakers
from asrboost.kaldi.lang import without_marks
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.metrics.summary import FIRST_PASS, FIRST_PASS_MBR, RESCORED
from asrboost.metrics.wer import Metric
from asrboost.nbest.word_choices import FILE_NAME as WORD_CHOICES
from asrboost.neural.hub import read_pin
from asrboost.neural.model_files import shown_name
from asrboost.report import errors
from asrboost.report.learning import weights_table, what_was_learnt
from asrboost.report.markup import Html, join, page, table, tag
from asrboost.report.outcomes import Outcomes, gather_outcomes
from asrboost.report.verdict import read_results
from asrboost.rescorer.checks import transcripts_of
from asrboost.rescorer.folder import read_trained
from asrboost.rescorer.passes import Plan


@dataclass(frozen=True)
class Compared:
    """The systems of one pass, with their errors on one set."""

    outcomes: Outcomes
    baseline: str
    """The name of the system that gains count from."""
    weights: Weights
    tuning: Tuning | None


def compare_systems(plan: Plan, number: int, data: Path, out: Path, metric: Metric) -> Compared:
    """Count the errors of the baseline, of the pass with this number, and of that pass with and without each scorer."""
    chosen = plan.pass_number(number)
    weights = read_weights(chosen.fusion / "weights.yaml")
    record = chosen.fusion / "tuning.yaml"
    tuning = read_tuning(record, weights) if record.exists() else None
    systems = _systems(first_pass_weights(out / "nbest"), weights, tuning)
    given = {}
    baseline_weights = weights
    system = "recogniser" if plan.pools else "first_pass"
    if chosen.is_pool and (out.parent / f"text.{system}_mbr").exists():
        # The pool's own first choice is no baseline, since our sources have a part in it.
        given[FIRST_PASS] = read_transcripts(out.parent / f"text.{system}")
        given[FIRST_PASS_MBR] = read_transcripts(out.parent / f"text.{system}_mbr")
        baseline_weights = read_weights((plan.outside if plan.pools else plan.first.fusion) / "weights.yaml")
    if (out / "nbest" / WORD_CHOICES).exists():
        systems |= {errors.SENTENCES: systems.pop(RESCORED), RESCORED: weights}
        given[RESCORED] = read_transcripts(out / "text")
    baseline = FIRST_PASS_MBR if baseline_weights.has_mbr_baseline else FIRST_PASS
    tables = {name: f"ark:{out / name}.scores" for name, values in weights.scores.items() if any(values)}
    references = read_transcripts(transcripts_of(data, "A report needs the transcripts."))
    outcomes = gather_outcomes(out / "nbest", tables, systems, references, metric, baseline, given)
    return Compared(outcomes, baseline, weights, tuning)


def make_report(
    model: Path, number: int, data: Path, out: Path, metric: Metric, title: str, results: Path | None = None
) -> str:
    """Return the HTML page on the run in ``out`` of the pass with this number.

    A folder from an earlier release lacks some files, and its report lacks their sections.
    """
    plan = read_trained(model)
    chosen = plan.pass_number(number)
    compared = compare_systems(plan, number, data, out, metric)
    outcomes = compared.outcomes
    baseline = compared.baseline
    pronunciations = _first_pronunciations(model)
    rate = "CER" if metric.characters else "WER"

    sections = [tag("h1", title)]
    if chosen.is_pool and plan.pools:
        sections.append(tag("p", f"The first pass here is the outside recogniser: {_outside_name(plan.outside)}."))
    sections.append(errors.error_rates(outcomes, baseline, rate))
    if results:
        sections.append(_recipe_rows(results, rate))
    if compared.tuning:
        sections.append(errors.contributions(outcomes, compared.tuning))
    sections.append(weights_table(compared.weights))
    sections.append(errors.oracle(outcomes, rate))
    sections.append(what_was_learnt(chosen.scorers))
    sections.append(errors.confusions(outcomes, pronunciations))
    if (data / "utt2spk").exists():
        sections.append(errors.speakers(outcomes, baseline, read_speakers(data / "utt2spk")))
    sections.append(errors.changes(outcomes, baseline))
    return page(title, sections)


def _outside_name(outside: Path) -> str:
    pins = {name: outside / f"{name}.yaml" for name in ("recogniser", "original")}
    if pins["original"].exists():
        return f"{shown_name(read_pin(pins['original']).name)}, fine-tuned"
    if pins["recogniser"].exists():
        return shown_name(read_pin(pins["recogniser"]).name)
    return "the one whose lists were given"


def _recipe_rows(results: Path, rate: str) -> Html:
    rows = [
        [row.system, row.part, f"{row.errors:,}", f"{100 * row.errors / row.tokens:.2f}"]
        for row in read_results(results)
    ]
    return join([tag("h2", "Every system of the recipe"), table(["System", "Set", "Errors", f"{rate} %"], rows)])


def _systems(first_pass: Weights, tuned: Weights, tuning: Tuning | None) -> dict[str, Weights]:
    """Return the weights of each system that the report compares."""
    systems = {FIRST_PASS: first_pass, FIRST_PASS_MBR: tuned.mbr_baseline(first_pass)}
    if tuning:
        if len(tuning.alone) > 1:
            systems |= {f"{name} alone": alone for name, alone in tuning.alone.items()}
        systems |= {f"without {name}": others for name, others in tuning.without.items()}
    systems[RESCORED] = tuned
    return systems


def _first_pronunciations(model: Path) -> dict[str, list[str]]:
    if not (model / "phones/align_lexicon.txt").exists():
        return {}
    return {word: list(map(without_marks, variants[0])) for word, variants in read_spellings(model).items()}
