"""Lists without scores: a ``text`` file whose keys are ``UTT-RANK``."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_keyed_lines
from asrboost.nbest.formats.hypotheses import Hypothesis, RawList


def read_ranked_text(path: Path) -> Iterator[RawList]:
    """Read the ``text`` of an N-best folder that has no costs."""
    lists = defaultdict[str, dict[int, str]](dict)
    for place, key, text in read_keyed_lines(path):
        utterance, _, rank = key.rpartition("-")
        if not (utterance and re.fullmatch("[1-9][0-9]{0,8}", rank)):
            raise InputError(f"{place}: the key {key} does not end in a rank. Write UTT-1, UTT-2 and so on.")
        lists[utterance][int(rank)] = text
    for utterance, texts in lists.items():
        yield RawList(str(path), utterance, [Hypothesis(texts[rank]) for rank in sorted(texts)])
