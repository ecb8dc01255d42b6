"""Lists without scores, in Kaldi's ``ID WORDS``: one hypothesis for each utterance, or several as ``UTT-RANK``."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from asrboost.base.errors import InputError
from asrboost.base.keys import SeenKeys
from asrboost.base.textfile import split_fields
from asrboost.nbest.formats.hypotheses import Hypothesis, RawList
from asrboost.nbest.formats.json_documents import EXAMPLE, Lines

_RANKED = re.compile(r"(.+)-([1-9][0-9]{0,8})")
_ID = re.compile(r"(?=[^0-9_]*[0-9_])[^\[{(,;|][^,;|]*")
_NOT_WORDS = re.compile(r"""(\S+\s+)?-?[0-9]+\.[0-9]+\s|[0-9]+\t|[{\[]['"{]|.*-->|\S+\.(wav|flac|mp3|opus)$""")
"""What follows the first field in a CTM, a table of scores or times, a table of JSON, subtitles, and a wav.scp."""


class _Row(NamedTuple):
    place: str
    key: str
    text: str


def read_plain_text(lines: Lines, utterances: Collection[str]) -> Iterator[RawList]:
    """Read a file that is in no other format. ``utterances`` are the references' ids, where those are known.

    Any prose would pass for ids and words. So the ids must be among the references', or each must hold a digit or an
    underscore.
    """
    rows = _read_rows(lines)
    has_ranks = _names_ranks(rows, utterances)
    is_known = has_ranks or any(row.key in utterances for row in rows)
    strange = [row for row in rows if not (is_known or _ID.fullmatch(row.key))]
    if not is_known and not any(row.text for row in rows):
        strange = rows
    if any("-->" in row.text for row in rows) or all(_NOT_WORDS.match(row.text) for row in rows):
        strange = rows
    if strange:
        raise InputError(
            f"{strange[0].place}: not JSON, nor any other format of lists that is known. Write one utterance a line, "
            f"as in {EXAMPLE}, or as 'ID WORDS'."
        )
    return _by_ranks(rows) if has_ranks else _one_each(rows)


def read_folder_text(lines: Lines, utterances: Collection[str]) -> Iterator[RawList]:
    """Read the ``text`` of a folder that has no costs. Keys that are the references' own ids have no ranks."""
    rows = _read_rows(lines)
    is_named = any(row.key in utterances for row in rows)
    has_ranks = any(row.key.endswith("-1") for row in rows) or all(_RANKED.fullmatch(row.key) for row in rows)
    return _by_ranks(rows) if has_ranks and not is_named else _one_each(rows)


def _read_rows(lines: Lines) -> list[_Row]:
    rows = []
    for place, line in lines:
        key, *rest = split_fields(line, 1)
        rows.append(_Row(place, key, "".join(rest)))
    return rows


def _names_ranks(rows: list[_Row], utterances: Collection[str]) -> bool:
    stems = (found[1] for row in rows if (found := _RANKED.fullmatch(row.key)))
    return any(stem in utterances for stem in stems) and not any(row.key in utterances for row in rows)


def _one_each(rows: list[_Row]) -> Iterator[RawList]:
    return (RawList(row.place, row.key, [Hypothesis(row.text)]) for row in rows)


def _by_ranks(rows: list[_Row]) -> Iterator[RawList]:
    seen = SeenKeys()
    lists = defaultdict[str, dict[int, _Row]](dict)
    for row in rows:
        seen.add(row.key, row.place)
        found = _RANKED.fullmatch(row.key)
        if not found:
            raise InputError(f"{row.place}: the key {row.key} does not end in a rank. Write UTT-1, UTT-2 and so on.")
        lists[found[1]][int(found[2])] = row
    for utterance, ranks in lists.items():
        yield RawList(ranks[min(ranks)].place, utterance, [Hypothesis(ranks[rank].text) for rank in sorted(ranks)])
