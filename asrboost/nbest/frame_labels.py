"""From phone segments to a label for each frame."""

from collections.abc import Container, Iterable

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.base.errors import InputError, located
from asrboost.base.tally import Tally
from asrboost.kaldi.datadir import DataDir
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import END, PHONE, START, WRONG

STATES = 3


def true_segments(table: Iterable[tuple[str, Ints]], usable: Container[str], tally: Tally) -> dict[str, Ints]:
    """Return the segments that follow one another through each utterance, in the order of the keys."""
    found = {}
    for key, segments in sorted(table, key=lambda entry: entry[0]):
        rows = segments[segments[:, WRONG] == 0]
        if key not in usable or not len(rows):
            tally.lose(key, "no features" if len(rows) else "no segments")
            continue
        if (rows[:, START] != np.append([0], rows[:-1, END])).any():
            raise InputError(f"the segments of {key} overlap or leave gaps. Give those of split-alignments.")
        found[key] = rows
        tally.done += 1
    tally.check()
    return found


def spread(segments: Ints, values: Ints) -> Ints:
    """Give each frame ``STATES`` × its segment's value + its state."""
    states = (values[:, None] * STATES + np.arange(STATES)).astype(np.int32)
    return np.repeat(states.ravel(), np.diff(segments[:, START : END + 1]).ravel())


def frame_labels(segments: dict[str, Ints], classes: PhoneClasses, by_state: bool) -> dict[str, Ints]:
    """Return each frame's phone class or, with ``by_state``, ``STATES`` × its class + its state."""
    labels = {}
    for key, rows in segments.items():
        with located(key):
            states = spread(rows, classes.classify(rows[:, PHONE]))
        labels[key] = states if by_state else states // STATES
    return labels


def hold_out_speakers(labels: dict[str, Ints], data: DataDir, parts: int) -> tuple[dict[str, Ints], dict[str, Ints]]:
    """Set aside one in ``parts`` of the speakers, or of the utterances where the speakers are fewer."""
    groups = {key: data.speaker(key) for key in labels}
    if len(set(groups.values())) < parts:
        groups = {key: key for key in groups}
    if len(groups) < 2:
        raise InputError("one utterance is too few to train on and to stop on. Give more.")
    held = set(sorted(set(groups.values()))[::parts])
    train = {key: row for key, row in labels.items() if groups[key] not in held}
    dev = {key: row for key, row in labels.items() if groups[key] in held}
    return train, dev
