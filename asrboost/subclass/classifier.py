"""A boosted phone classifier, with all that is needed to apply it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import LEFT, PHONE, RIGHT, WRONG
from asrboost.stumps import model as stumps
from asrboost.stumps.boost import train_boost
from asrboost.subclass import segfeat
from asrboost.subclass.examples import Examples
from asrboost.subclass.questions import PhoneSets

FORMAT, VERSION = "asrboost-phone-classifier", 1
KINDS = ("subclass", "adaboost", "context")


@dataclass(frozen=True)
class PhoneClassifier:
    kind: str
    """'subclass', 'adaboost' (no contexts), or 'context' (no sound: a control)."""
    classes: PhoneClasses
    counts: Ints
    """Training examples of each class. A class with none has no classifier."""
    boost: stumps.BoostModel
    features: segfeat.SegfeatOptions | None

    def score(self, segments: Ints, features: Floats) -> Floats:
        """Eq. (10): return (segments, classes), with -1 for a class that has no classifier."""
        scores = np.full((len(segments), len(self.counts)), -1, np.float32)
        if len(segments):
            scores[:, self.boost.classes] = self.boost.score(*_inputs(self.kind, self.classes, segments, features))
        return scores

    def classify(self, segments: Ints, features: Floats) -> tuple[Ints, Ints]:
        """Section 4.2: return the true and the best-scoring class of each true segment of speech."""
        truth = self.classes.classify(segments[:, PHONE])
        tested = (truth != SILENCE) & (segments[:, WRONG] == 0)
        return truth[tested], 1 + self.score(segments[tested], features[tested])[:, 1:].argmax(axis=1)


@dataclass(frozen=True)
class Settings:
    kind: str
    rounds: int
    bins: int
    learning_rate: float
    num_threads: int | None


def train_classifier(
    examples: Examples,
    classes: PhoneClasses,
    sets: PhoneSets,
    settings: Settings,
    progress: Callable[[float], object] | None = None,
) -> PhoneClassifier:
    """Train on every segment given. Each phone alone is a question, and so is each of ``sets``."""
    labels, wrong = examples.labels, examples.segments[:, WRONG] != 0
    inputs, contexts = _inputs(settings.kind, classes, examples.segments, examples.features)
    sets = [[number] for number in range(len(classes.names))] + sets
    boost = train_boost(
        inputs,
        labels,
        contexts=contexts,
        questions=None if contexts is None else [(side, phones) for side in (0, 1) for phones in sets],
        negatives=wrong,
        rounds=settings.rounds,
        bins=settings.bins,
        learning_rate=settings.learning_rate,
        num_threads=settings.num_threads,
        progress=progress,
    )
    counts = np.bincount(labels[~wrong], minlength=len(classes.names))
    return PhoneClassifier(settings.kind, classes, counts, boost, None)


def _inputs(kind: str, classes: PhoneClasses, segments: Ints, features: Floats) -> tuple[Floats, Ints | None]:
    contexts = classes.classify(segments[:, [LEFT, RIGHT]])
    if kind == "context":
        return np.eye(len(classes.names), dtype=np.float32)[contexts].reshape(len(segments), -1), contexts
    return features, contexts if kind == "subclass" else None


def save_classifier(name: str | Path, model: PhoneClassifier) -> None:
    bundle = (
        Bundle({"kind": model.kind}, {"counts": model.counts})
        .holding("phones", model.classes.to_bundle())
        .holding("boost", stumps.to_bundle(model.boost))
        .holding("features", model.features.to_bundle() if model.features else None)
    )
    write_bundle(name, FORMAT, VERSION, bundle)


def load_classifier(name: str | Path) -> PhoneClassifier:
    bundle = read_bundle(name, {FORMAT: VERSION})
    with interpreting(str(name)):
        classes, counts = PhoneClasses.from_bundle(bundle.part("phones")), bundle.arrays["counts"]
        boost = stumps.from_bundle(bundle.part("boost"))
        fits = counts.shape == (len(classes.names),) and np.array_equal(boost.classes, np.flatnonzero(counts))
        if not fits or bundle.header["kind"] not in KINDS:
            raise ValueError("its classifiers do not fit its phones")
        features = segfeat.SegfeatOptions.from_bundle(bundle.part("features")) if "features" in bundle.header else None
        return PhoneClassifier(bundle.header["kind"], classes, counts, boost, features)


def feature_options_of(name: Path) -> segfeat.SegfeatOptions:
    if (options := load_classifier(name).features) is None:
        raise InputError(f"{name} was trained without --feature-options. Name the experiment's folder instead.")
    return options
