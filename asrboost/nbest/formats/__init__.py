"""N-best lists as other recognisers write them, with one reader for each format."""

import math
from collections.abc import Iterator
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.keys import SeenKeys
from asrboost.nbest.formats.espnet import read_espnet
from asrboost.nbest.formats.hypotheses import Hypotheses, RawList
from asrboost.nbest.formats.json_lines import read_json_lines
from asrboost.nbest.formats.ranked_text import read_ranked_text


def read_foreign(source: str) -> Iterator[tuple[str, Hypotheses]]:
    """Yield each utterance's hypotheses. Where the lists have no scores, the score is minus the log of the rank."""
    seen = SeenKeys()
    key = None
    lacks_score = set()
    for place, key, hypotheses in _read_any(source):
        seen.add(key, place)
        lacks_score |= {score is None for _, score in hypotheses}
        if len(lacks_score) > 1:
            raise InputError(f'{place}: "score" is missing from some hypotheses. Give all of them one, or none.')
        scored = []
        for rank, (text, score) in enumerate(hypotheses, 1):
            scored.append((text, -math.log(rank) if score is None else score))
        yield key, scored
    if key is None:
        raise InputError(f"{source} holds no lists. Check the program that wrote it.")


def _read_any(source: str) -> Iterator[RawList]:
    folder = Path(source)
    if not folder.is_dir():
        return read_json_lines(source)
    if [path.name for path in folder.iterdir()] == ["text"]:
        return read_ranked_text(folder / "text")
    return read_espnet(folder)
