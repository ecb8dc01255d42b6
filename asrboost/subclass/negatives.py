"""Error segments: phones that the recogniser put where they were not spoken (section 4.1.3)."""

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.base.errors import InputError
from asrboost.features.frames import LENGTH_TOLERANCE
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import END, FRAMES, PHONE, START, WRONG


def error_segments(reference: Ints, hypothesised: Ints, classes: PhoneClasses) -> Ints:
    """Return, marked as wrong, the segments that cover under half of their frames with their own phone."""
    if not len(reference) or not len(hypothesised):
        return hypothesised[:0]
    lengths = int(reference[0, FRAMES]), int(hypothesised[0, FRAMES])
    if abs(lengths[0] - lengths[1]) > LENGTH_TOLERANCE:
        raise InputError(f"the alignment has {lengths[0]} frames and the lists {lengths[1]}. Make both from one data.")
    frames_so_far = np.zeros((max(lengths) + 1, len(classes.names)), np.int32)
    for number, (start, end) in zip(classes.classify(reference[:, PHONE]), reference[:, [START, END]], strict=True):
        frames_so_far[start + 1 : end + 1, number] = 1
    frames_so_far = frames_so_far.cumsum(axis=0)
    own = classes.classify(hypothesised[:, PHONE])
    starts = hypothesised[:, START]
    ends = hypothesised[:, END]
    matching_frames = frames_so_far[ends, own] - frames_so_far[starts, own]
    errors = hypothesised[2 * matching_frames < ends - starts]
    errors[:, WRONG] = 1
    return errors
