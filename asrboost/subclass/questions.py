"""The sets of phones that a subclass classifier may ask about, on the left or on the right."""

from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError, suggest
from asrboost.base.textfile import read_lines, split_fields
from asrboost.kaldi.lang import Lang
from asrboost.nbest.phones import PhoneClasses
from asrboost.subclass.examples import Examples

PhoneSets = list[list[int]]


def choose_sets(source: str, lang: Lang, classes: PhoneClasses, examples: Examples) -> PhoneSets:
    """Return the sets of phones that ``source`` names: 'cluster', 'lang', 'none' or a file."""
    if source == "cluster":
        true_labels = np.where(examples.wrong, -1, examples.labels)
        return sets_from_clustering(examples.sample, true_labels[examples.sampled])
    if source == "lang":
        return sets_from_lang(lang, classes)
    return [] if source == "none" else sets_from_file(Path(source), classes)


def sets_from_lang(lang: Lang, classes: PhoneClasses) -> PhoneSets:
    """Take those of extra_questions.txt that hold whole base phones: the others ask about position or stress."""
    sets = []
    for phones in map(set, lang.phone_sets("extra_questions")):
        inside = {classes.class_of[phone] for phone in phones}
        if not any(number in inside for phone, number in classes.class_of.items() if phone not in phones):
            sets.append(sorted(inside))
    return sets


def sets_from_clustering(features: Floats, labels: Ints) -> PhoneSets:
    """Merge the phones' mean features by Ward's rule. Each cluster on the way is a set."""
    from scipy.cluster.hierarchy import linkage

    present = np.unique(labels[labels >= 0])
    means = np.array([features[labels == label].mean(axis=0, dtype=np.float64) for label in present])
    spread = np.sqrt(np.mean([features[labels == label].var(axis=0) for label in present], axis=0))
    clusters = [[label] for label in present.tolist()]
    if len(present) <= 2:
        return []
    for first, second, *_ in linkage(means / np.where(spread > 0, spread, 1), "ward"):
        clusters.append(clusters[int(first)] + clusters[int(second)])
    return clusters[len(present) : -1]


def sets_from_file(path: Path, classes: PhoneClasses) -> PhoneSets:
    """Read one set a line. A name is a base phone, or a phone of phones.txt, which stands for its base."""
    numbers = {name: classes.class_of[phone] for phone, name in classes.phones.items()}
    numbers |= {name: number for number, name in enumerate(classes.names)}
    sets = []
    for place, line in read_lines(path):
        names = split_fields(line)
        for name in names:
            if name not in numbers:
                raise InputError(f"{place}: {name} is not a phone. {suggest(name, classes.names)}")
        sets.append(sorted({numbers[name] for name in names}))
    if not sets:
        raise InputError(f"{path} has no questions. Write the phones of one set on each line.")
    return sets
