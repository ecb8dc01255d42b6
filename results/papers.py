"""Each paper's own table, on our corpora and beside the paper's figures."""

from collections.abc import Callable, Mapping, Sequence

from results.experiments import PAPER_CORPORA
from results.markdown import Figures, markdown
from results.record import Record

Cells = Callable[[Figures, str], list[str]]


def _with_gain(figures: Figures, system: str) -> list[str]:
    return [figures.rate(system), figures.gain(system), figures.interval(system)]


def _beside_the_paper(
    record: Record,
    experiment: str,
    systems: Mapping[str, Sequence[str]],
    header: Sequence[str],
    cells: Cells = _with_gain,
    columns: Sequence[str] = ("Fewer errors", "95% interval"),
) -> str:
    """``systems`` gives each row's first cells, under ``header``: its label, and the paper's figure."""
    measured = {corpus: found for corpus in PAPER_CORPORA if (found := Figures(record, f"{corpus}-{experiment}"))}
    rows = [
        [*first, *(cell for figures in measured.values() for cell in cells(figures, system))]
        for system, first in systems.items()
        if measured
    ]
    return markdown([*header, *(name for corpus in measured for name in (corpus.title(), *columns))], rows)


def phones(record: Record) -> str:
    systems = {
        "phones context": ("The neighbours alone", ""),
        "phones adaboost": ("Plain AdaBoost", "17.5%"),
        "phones subclass": ("Subclass AdaBoost", "8.1%"),
    }

    def cells(figures: Figures, system: str) -> list[str]:
        return [figures.rate(system), figures.words(system)]

    return _beside_the_paper(record, "subclass", systems, ["Classifier", "The paper"], cells, ["Segments"])


def subclass(record: Record) -> str:
    systems = {
        "first_pass": ("First pass", "19.08%"),
        "adaboost": ("Plain AdaBoost", "18.76%"),
        "subclass": ("Subclass AdaBoost", "18.70%"),
    }
    return _beside_the_paper(record, "subclass", systems, ["System", "The paper"])


def segment_models(record: Record) -> str:
    systems = {
        "none 1 ml": ("1 Gaussian", "29.2%"),
        "plain 1 ml": ("With differences", "21.2%"),
        "plain 1 gpd": ("With differences and GPD", "16.3%"),
        "none 3 ml": ("3 Gaussians", "26.8%"),
        "plain 3 ml": ("With differences", "18.3%"),
        "plain 3 gpd": ("With differences and GPD", "15.1%"),
        "first_pass": ("First pass", ""),
        "ssm": ("First pass and that last model", ""),
    }
    return _beside_the_paper(record, "ssm", systems, ["System", "The paper"])


def frames(record: Record) -> str:
    systems = {
        "frames plp-slp": ("PLP, SLP", "54.2%"),
        "frames bbf-slp": ("Binary, SLP", "65.9%"),
        "frames rand-slp": ("Random pairs, SLP", "60.3%"),
        "frames plp-mlp": ("PLP, MLP", "73.2%"),
        "frames bbf-mlp": ("Binary, MLP", "72.8%"),
        "frames rand-mlp": ("Random pairs, MLP", "71.0%"),
    }

    def cells(figures: Figures, system: str) -> list[str]:
        return [f"{figures.value(system)}%"]

    return _beside_the_paper(record, "bbf", systems, ["Features and network", "The paper"], cells, [])


def binary_features(record: Record) -> str:
    paper = {
        "slp-ci": (28.3, 10.9, 16.8),
        "slp-cd": (14.7, 7.2, 10.8),
        "mlp-ci": (7.1, 7.8, 9.2),
        "mlp-cd": (5.1, 5.6, 6.4),
    }
    labels = {"plp": "PLP", "bbf": "Binary", "rand": "Random pairs"}
    systems = {
        f"{features}-{kind}": (f"{label}, {kind.upper().replace('-', ', ')}", f"{rate}%")
        for kind, rates in paper.items()
        for (features, label), rate in zip(labels.items(), rates, strict=True)
    }
    return _beside_the_paper(record, "bbf", systems, ["Features, network and units", "The paper"])


def rerankers(record: Record) -> str:
    systems = {
        "first_pass": ("First pass", "20.04%"),
        "perceptron": ("`perceptron`", "17.83%"),
        "rankboost": ("`rankboost`", "19.35%"),
        "msr": ("`msr`", "19.00%"),
        "ranksvm": ("`ranksvm`", "19.30%"),
        "oracle": ("Oracle", "11.29%"),
    }
    return _beside_the_paper(record, "rerankers", systems, ["System", "The paper"])


def ensembles(record: Record) -> str:
    systems = {
        "one model": ("One model", "14.99%"),
        "utt 2": ("By utterance, 2 models", "13.54%"),
        "utt 3": ("3 models", "13.31%"),
        "utt": ("4 models", "13.27%"),
        "frame 2": ("By frame, 2 models", "14.21%"),
        "frame 3": ("3 models", "13.81%"),
        "frame": ("4 models", "13.52%"),
        "bagging": ("Bagging, 4 models", ""),
        "large": ("One model of four times the size", ""),
    }
    return _beside_the_paper(record, "ensembles", systems, ["System", "The paper"])
