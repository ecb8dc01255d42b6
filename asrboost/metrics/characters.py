"""The tokens that a character error rate counts."""

import re
from collections.abc import Sequence

_TAG = re.compile(r"\[.*\]|<.*>|!SIL")


def characters_of(words: Sequence[str]) -> list[str]:
    """Split words into characters, as Kaldi's score_kaldi_cer.sh does.

    No kind of space counts. A word that holds a tag, such as <UNK>, [NOISE] or !SIL, stays one token.
    """
    text = " ".join(words)
    pieces = text.split()
    if not _TAG.search(text):
        return list("".join(pieces))
    tokens: list[str] = []
    for piece in pieces:
        tokens += [piece] if _TAG.search(piece) else list(piece)
    return tokens
