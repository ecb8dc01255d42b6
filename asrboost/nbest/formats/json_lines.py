"""Our own JSON Lines, with one utterance and its hypotheses on each line."""

import json
from typing import Any

from asrboost.nbest.formats.hypotheses import Hypotheses, Hypothesis, RawList
from asrboost.nbest.formats.json_documents import field, list_field, score_field, text_field


def read_record(place: str, record: Any) -> RawList:
    key = str(field(record, "id", str | int, "a string"))
    return RawList(place, key, [read_hypothesis(item) for item in list_field(record, "hyps")])


def read_hypothesis(item: Any) -> Hypothesis:
    """Read a text, or an object with a text. Its further numbers are parts of its score."""
    record: Any = {"text": item} if isinstance(item, str) else item
    text = text_field(record, "text")
    further = record | (record["scores"] if isinstance(record.get("scores"), dict) else {})
    names = [name for name, value in further.items() if name != "score" and type(value) in (int, float)]
    score = None if record.get("score") is None else score_field(record, "score")
    return Hypothesis(text, score, {name: float(further[name]) for name in names if abs(further[name]) < 1e30})


def format_list(utterance: str, hypotheses: Hypotheses) -> str:
    hyps = [{"text": text, "score": round(score, 4)} for text, score in hypotheses]
    return json.dumps({"id": utterance, "hyps": hyps}, ensure_ascii=False) + "\n"
