"""The sentences that a language model is trained or measured on."""

import logging
from collections.abc import Sequence

from asrboost.base.errors import InputError
from asrboost.base.keys import DuplicateKeyError
from asrboost.kaldi.transcripts import read_sentences, read_transcripts
from asrboost.lm.ngrams import BEGIN, END
from asrboost.text.scripts import join_words

_SPACE = "<space>"
_REMEDY = "If the lines are plain sentences, pass --no-ids."
log = logging.getLogger(__name__)


def read_corpus(name: str, ids: bool) -> list[list[str]]:
    """Return each line's words, without its id, <s> and </s>."""
    sentences = _read_with_ids(name) if ids else read_sentences(name)
    return [[word for word in words if word not in (BEGIN, END)] for words in sentences]


def _read_with_ids(name: str) -> list[list[str]]:
    try:
        transcripts = read_transcripts(name)
    except DuplicateKeyError as error:
        raise InputError(f"{error} {_REMEDY}") from None
    if transcripts and all(key.isalpha() for key in transcripts):
        log.warning(
            "%s: the first word of each line, such as %s, is taken as its id. %s", name, min(transcripts), _REMEDY
        )
    return [transcripts[key] for key in sorted(transcripts)]  # So that no model depends on the order of the lines.


def spelt_out(words: Sequence[str]) -> list[str]:
    """Return a sentence's characters, with a token for each space that its script has."""
    return [_SPACE if character.isspace() else character for character in join_words(words)]
