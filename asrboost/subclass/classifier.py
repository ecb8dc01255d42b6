"""A boosted phone classifier, with all that is needed to apply it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import LEFT, PHONE, RIGHT, WRONG
from asrboost.stumps import model as stumps
from asrboost.subclass import segfeat

FORMAT = "asrboost-phone-classifier"
VERSION = 1
KINDS = ("subclass", "adaboost", "context")


@dataclass(frozen=True)
class PhoneClassifier:
    """One boosted classifier for each phone, with the phone set and the feature options."""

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
        speech_scores = self.score(segments[tested], features[tested])[:, 1:]  # Class 0 is silence.
        return truth[tested], 1 + speech_scores.argmax(axis=1)


def neighbour_features(contexts: Ints, classes: PhoneClasses) -> Floats:
    """Return the left and right phones as one-hot vectors, (segments, 2 × classes)."""
    return np.eye(len(classes.names), dtype=np.float32)[contexts].reshape(len(contexts), -1)


def join_classifiers(parts: Sequence[PhoneClassifier]) -> PhoneClassifier:
    """Join the partial models that several jobs trained."""
    first = parts[0]
    if any(
        (part.kind, part.classes) != (first.kind, first.classes) or (part.counts != first.counts).any()
        for part in parts
    ):
        raise InputError("the parts were trained on different data, or are of different kinds. Train them alike.")
    boost = stumps.join_models([part.boost for part in parts])
    lacking = sorted(set(np.flatnonzero(first.counts)) - set(boost.classes))
    if lacking:
        raise InputError(f"no part has the phone {first.classes.names[lacking[0]]}. Give every job's model.")
    return replace(first, boost=boost)


def _inputs(kind: str, classes: PhoneClasses, segments: Ints, features: Floats) -> tuple[Floats, Ints | None]:
    contexts = classes.classify(segments[:, [LEFT, RIGHT]])
    if kind == "context":
        return neighbour_features(contexts, classes), contexts
    return features, contexts if kind == "subclass" else None


def save_classifier(name: str | Path, model: PhoneClassifier) -> None:
    """Write the classifier to one file."""
    bundle = (
        Bundle({"kind": model.kind}, {"counts": model.counts})
        .holding("phones", model.classes.to_bundle())
        .holding("boost", stumps.to_bundle(model.boost))
        .holding("features", model.features.to_bundle() if model.features else None)
    )
    write_bundle(name, FORMAT, VERSION, bundle)


def load_classifier(name: str | Path, *, partial: bool = False) -> PhoneClassifier:
    """Read a classifier. With ``partial``, it may hold only one job's phones."""
    return classifier_from(read_bundle(name, {FORMAT: VERSION}), name, partial=partial)


def classifier_from(bundle: Bundle, name: str | Path, *, partial: bool = False) -> PhoneClassifier:
    """Build and check a classifier from the contents of the file ``name``."""
    with interpreting(str(name)):
        classes = PhoneClasses.from_bundle(bundle.part("phones"))
        counts = bundle.arrays["counts"]
        boost = stumps.from_bundle(bundle.part("boost"))
        fits = (
            counts.shape == (len(classes.names),)
            and (np.diff(boost.classes) > 0).all()
            and set(boost.classes) <= set(np.flatnonzero(counts))
        )
        if not fits or bundle.header["kind"] not in KINDS:
            raise ValueError("its classifiers do not fit its phones")
        if not partial and len(boost.classes) < np.count_nonzero(counts):
            raise InputError("it has only one job's part of the phones. Join the parts with merge-boost.")
        features = segfeat.SegfeatOptions.from_bundle(bundle.part("features")) if "features" in bundle.header else None
        return PhoneClassifier(bundle.header["kind"], classes, counts, boost, features)


def feature_options_of(model: PhoneClassifier, name: Path) -> segfeat.SegfeatOptions:
    """Return the feature options that the classifier was trained with."""
    if model.features is None:
        raise InputError(f"{name} was trained without --feature-options. Name the experiment's folder instead.")
    return model.features
