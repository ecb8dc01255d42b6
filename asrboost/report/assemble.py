"""From the folders of the two steps to the page."""

from pathlib import Path

from asrboost.experiment.checks import transcripts_of
from asrboost.experiment.rescorer import read_rescorer
from asrboost.fusion.tuning_record import read_tuning
from asrboost.fusion.weights import first_pass_weights, read_weights
from asrboost.hmm.timings import read_spellings
from asrboost.kaldi.datadir import read_speakers
from asrboost.kaldi.lang import without_marks
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.metrics.summary import FIRST_PASS, FIRST_PASS_MBR, RESCORED
from asrboost.metrics.wer import Metric
from asrboost.report import errors
from asrboost.report.learning import weights_table, what_was_learnt
from asrboost.report.markup import page, tag
from asrboost.report.outcomes import gather_outcomes


def make_report(model: Path, data: Path, out: Path, metric: Metric, title: str) -> str:
    """A folder from an earlier release lacks some files, and its report lacks their sections."""
    scorers, weights = read_rescorer(model).scorers, read_weights(model / "weights.yaml")
    tuning = read_tuning(model / "tuning.yaml", weights) if (model / "tuning.yaml").exists() else None
    first_pass = first_pass_weights(out / "nbest")
    systems = {FIRST_PASS: first_pass, FIRST_PASS_MBR: weights.mbr_baseline(first_pass)}
    baseline = FIRST_PASS_MBR if weights.has_mbr_baseline else FIRST_PASS
    if tuning:
        systems |= {f"{name} alone": alone for name, alone in tuning.alone.items() if len(tuning.alone) > 1}
        systems |= {f"without {name}": others for name, others in tuning.without.items()}
    tables = {name: f"ark:{out / name}.scores" for name, values in weights.scores.items() if any(values)}
    references = read_transcripts(transcripts_of(data, "A report needs the transcripts."))
    found = gather_outcomes(out / "nbest", tables, systems | {RESCORED: weights}, references, metric, baseline)
    lexicon = read_spellings(model) if (model / "phones/align_lexicon.txt").exists() else {}
    spellings = {word: list(map(without_marks, ways[0])) for word, ways in lexicon.items()}
    rate = "CER" if metric.characters else "WER"
    sections = [tag("h1", title), errors.error_rates(found, baseline, rate)]
    sections += [errors.contributions(found, tuning)] if tuning else []
    sections += [
        weights_table(weights),
        errors.oracle(found, rate),
        what_was_learnt(model, scorers),
        errors.confusions(found, spellings),
    ]
    sections += (
        [errors.speakers(found, baseline, read_speakers(data / "utt2spk"))] if (data / "utt2spk").exists() else []
    )
    return page(title, [*sections, errors.changes(found, baseline)])
