"""The public sets of lists: HypR, HyPoradise, and those of mlm-scoring."""

import re
from typing import Any

from asrboost.base.errors import InputError
from asrboost.nbest.formats.hypotheses import Hypothesis, RawList
from asrboost.nbest.formats.json_documents import list_field, text_field
from asrboost.nbest.formats.json_lines import read_hypothesis

_FULL_STOP = re.compile(r"\.(?:\s+|$)")
_MAX_RUNNERS_UP = 4
"""HyPoradise keeps five hypotheses of each utterance."""


def read_hypr(place: str, record: dict[str, Any]) -> RawList:
    return RawList(place, str(record.get("utt_id")), _by_columns(record, "hyps"), _optional_text(record, "ref"))


def read_hyporadise(place: str, record: dict[str, Any]) -> RawList:
    key = str(record["id"]) if "id" in record else None
    if "input" not in record:
        best = text_field(record, "input1")
        record = record | {"input": [best, *_runners_up(record, best)]}
    return RawList(place, key, _by_columns(record, "input"), _optional_text(record, "output"))


def _runners_up(record: dict[str, Any], best: str) -> list[Any]:
    """Return the hypotheses of "input2", which may be one text of lines or of sentences."""
    if not isinstance(record.get("input2"), str):
        return [] if record.get("input2") is None else list_field(record, "input2")
    text = text_field(record, "input2").strip()
    if "\n" in text:
        return [line for line in text.split("\n") if line.strip()]
    sentences = [sentence for sentence in _FULL_STOP.split(text) if sentence.strip()]
    is_run_together = len(sentences) == 1 and len(text.split()) > 2 * len(best.split())
    if is_run_together or len(sentences) > _MAX_RUNNERS_UP or _FULL_STOP.search(best.rstrip(". ")):
        raise InputError('"input2" does not show where each hypothesis ends. Make it a list of texts.')
    ending = "." if best.rstrip().endswith(".") else ""
    return [sentence + ending for sentence in sentences]


def read_mlm_scoring(place: str, record: dict[str, Any]) -> list[RawList]:
    """One object holds all utterances, each with its "hyp_1", "hyp_2" and so on."""
    lists = []
    for key, entry in record.items():
        names = sorted((name for name in entry if re.fullmatch(r"hyp_\d{1,9}", name)), key=lambda name: int(name[4:]))
        lists.append(
            RawList(place, key, [read_hypothesis(entry[name]) for name in names], _optional_text(entry, "ref"))
        )
    return lists


def _by_columns(record: dict[str, Any], texts_name: str) -> list[Hypothesis]:
    """Beside the list of texts, each kind of score is a list of its own."""
    texts = list_field(record, texts_name)
    columns = {name: values for name, values in record.items() if name.endswith("score") and isinstance(values, list)}
    for name, values in columns.items():
        if len(values) != len(texts):
            raise InputError(f'"{name}" has {len(values)} numbers for {len(texts)} hypotheses. Give each one.')
    rows = [{name: values[rank] for name, values in columns.items()} for rank in range(len(texts))]
    return [read_hypothesis(row | {"text": text}) for text, row in zip(texts, rows, strict=True)]


def _optional_text(record: dict[str, Any], name: str) -> str | None:
    return text_field(record, name) if isinstance(record.get(name), str) else None
