"""The tables of the whole toolkit's errors."""

from collections.abc import Iterator, Mapping

from asrboost.metrics.summary import FIRST_PASS, FIRST_PASS_MBR, RESCORED
from asrboost.report.errors import SENTENCES
from results.markdown import Figures, markdown
from results.record import Record

_WHISPER = {"english-whisper": "English", "japanese-whisper": "Japanese, by character", "mboshi-whisper": "Mboshi"}
_UNDROPPED = {"english-whisper-undropped": "English, `--drop-costly false`"}
_UNADAPTED = {"japanese-whisper-small": "Japanese, whisper-small", "english-lists": "English, whisper-tiny's lists"}
_KALDI = {
    "kaldi-chain": "English, chain model",
    "kaldi-chain-search": "The same, `--search true`",
    "kaldi-chain-encoder": "The same, `--encoder`",
    "kaldi-an4-tri": "AN4, triphones",
    "kaldi-an4-sat": "AN4, speaker-adapted",
}
_OWN = {"an4": "AN4", "japanese": "Japanese, by character", "mboshi": "Mboshi"}
_HEADLINE = {
    "english-whisper": "English, fine-tuned whisper-tiny",
    "japanese-whisper": "Japanese by character, fine-tuned whisper-tiny",
    "mboshi-whisper": "Mboshi, fine-tuned whisper-tiny",
    "mboshi": "Mboshi, with no pretrained model",
    "kaldi-chain": "English, Kaldi's chain model",
    "kaldi-chain-encoder": "The same, with whisper-tiny's encoder",
    "an4": "AN4, by `make demo`",
}
_SCORERS = ("klhmm", "boostlm", "ngram", "spelling", "subclass", "adaboost", "recogniser", "parts")
_COSTLY = ("original", "first_pass", "search", "pieces", "klhmm", "recogniser")
_GAIN = ["Fewer errors", "95% interval"]


def _measured(record: Record, labels: Mapping[str, str]) -> Iterator[tuple[str, Figures]]:
    return ((label, figures) for name, label in labels.items() if (figures := Figures(record, name)))


def _by_name(*groups: Mapping[str, str]) -> dict[str, str]:
    return {name: f"`{name}`" for group in groups for name in group}


def _gain_row(figures: Figures, *systems: str) -> list[str]:
    errors = [figures.errors(system) for system in (*systems, FIRST_PASS, FIRST_PASS_MBR, RESCORED)]
    return [figures.words(RESCORED), *errors, figures.gain(RESCORED), figures.interval(RESCORED)]


def headline(record: Record) -> str:
    rows = [
        [label, figures.rate(FIRST_PASS), figures.rate(FIRST_PASS_MBR), figures.rate(RESCORED), figures.gain(RESCORED)]
        for label, figures in _measured(record, _HEADLINE)
    ]
    return markdown(["Test error rate on real speech", "Before", "With MBR", "Rescored", "Fewer errors"], rows)


def whisper(record: Record) -> str:
    rows = [[label, *_gain_row(figures, "recogniser")] for label, figures in _measured(record, _WHISPER | _UNDROPPED)]
    return markdown(["Speech", "Words", "whisper-tiny", "Fine-tuned", "With MBR", "Rescored", *_GAIN], rows)


def unadapted(record: Record) -> str:
    rows = [[label, *_gain_row(figures)] for label, figures in _measured(record, _UNADAPTED)]
    return markdown(["Speech and recogniser", "Words", "By itself", "With MBR", "Rescored", *_GAIN], rows)


def kaldi(record: Record) -> str:
    rows = [[label, *_gain_row(figures)] for label, figures in _measured(record, _KALDI)]
    return markdown(["Kaldi's system", "Words", "First pass", "With MBR", "Rescored", *_GAIN], rows)


def own(record: Record) -> str:
    rows = [[label, *_gain_row(figures, "mono", "tri")] for label, figures in _measured(record, _OWN)]
    header = ["Speech", "Words", "Monophones", "Triphones", "Chosen first pass", "With MBR", "Rescored", *_GAIN]
    return markdown(header, rows)


def scorers(record: Record) -> str:
    rows = []
    for label, figures in _measured(record, _by_name(_WHISPER, _UNDROPPED, _UNADAPTED, _OWN, _KALDI)):
        fused = SENTENCES if SENTENCES in figures else RESCORED
        losses = [figures.excess(f"without {name}", fused) for name in _SCORERS]
        rows.append([label, *losses, figures.excess(SENTENCES, RESCORED)])
    return markdown(["Experiment", *(f"`{name}`" for name in _SCORERS), "The chooser"], rows)


def boosting(record: Record) -> str:
    rows = []
    for name, label in _WHISPER.items():
        if figures := Figures(record, f"{name}-unboosted"):
            errors = [figures.errors(RESCORED), figures.errors("whole")]
            rows.append([label, *errors, figures.gain("whole"), figures.interval("whole")])
    return markdown(["Speech", "Without boosting", "With it", *_GAIN], rows)


def sources(record: Record) -> str:
    rows = [
        [label, *map(figures.errors, ("own", "search", "pieces", RESCORED))]
        for label, figures in _measured(record, _by_name(_WHISPER, _UNADAPTED, _OWN, _KALDI))
        if "own" in figures
    ]
    return markdown(["Experiment", "Our rescored first pass", "`search`", "`pieces`", "The whole pool"], rows)


def costly_parts(record: Record) -> str:
    def cell(figures: Figures, part: str) -> str:
        return f"**{figures.value(f'kept {part}')}**" if f"kept {part}" in figures else figures.value(f"dropped {part}")

    labels = _by_name(_WHISPER, {"japanese-whisper-small": ""})
    rows = [[label, *(cell(figures, part) for part in _COSTLY)] for label, figures in _measured(record, labels)]
    return markdown(["Experiment", *(f"`{part}`" for part in _COSTLY)], rows)


def confidences(record: Record) -> str:
    rows = [
        [label, figures.value("nce"), Figures(record, f"{label.strip('`')}-unboosted").value("nce")]
        for label, figures in _measured(record, _by_name(_WHISPER, _UNADAPTED, _OWN, _KALDI))
    ]
    return markdown(["Experiment", "NCE", "NCE without boosting"], rows)
