"""NeMo's manifests with "beams", and the TSV of its beam search."""

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from asrboost.base.errors import InputError, located
from asrboost.nbest.formats.hypotheses import Hypothesis, RawList
from asrboost.nbest.formats.json_documents import Lines, finite_score, list_field, seconds_field, text_field
from asrboost.nbest.formats.json_lines import read_hypothesis

_TSV_LINE = re.compile(r'[^\t]*\t *"?(tensor\(.*\)|[-+−]?([0-9][-+.,e0-9]*\)?|inf|infinity|nan))"?\s*', re.IGNORECASE)


def utterance_of(record: Any) -> str:
    """A manifest has no ids. The audio's name stands for one, with any offset in hundredths of a second."""
    name = "_".join(PurePath(text_field(record, "audio_filepath")).stem.split())
    return f"{name}-{round(100 * seconds_field(record, 'offset')):07}" if record.get("offset") else name


def read_manifest_line(place: str, record: dict[str, Any]) -> RawList:
    if "beams" not in record:
        return RawList(place, utterance_of(record), [Hypothesis(_prediction(record))])
    beams = list_field(record, "beams")
    if not all(isinstance(beam, list) and len(beam) == 2 for beam in beams):
        raise InputError('"beams" is not a list of pairs of a text and a score. Give the manifest as NeMo wrote it.')
    return RawList(
        place, utterance_of(record), [read_hypothesis({"text": text, "score": score}) for text, score in beams]
    )


def _prediction(record: dict[str, Any]) -> str:
    """With append_pred, NeMo puts the model's name after "pred_text"."""
    names = ["pred_text"] if "pred_text" in record else [name for name in record if name.startswith("pred_text_")]
    if len(names) != 1:
        raise InputError('expected "beams" or one "pred_text". Give a manifest with the output of one model.')
    return text_field(record, names[0])


def recognises_tsv(line: str) -> bool:
    return bool(_TSV_LINE.fullmatch(line))


def read_tsv(lines: Lines, num_utterances: int | None) -> Iterator[RawList]:
    """Each utterance of the manifest has the same number of lines, of a text and a score."""
    rows = list(lines)
    if not num_utterances or len(rows) % num_utterances:
        raise InputError(
            f"{rows[0][0]}: NeMo's TSV names no utterances, and needs as many lines for each reference. Give the "
            "manifest that it was made from as the references. If some lists are shorter than the beam, have "
            'transcribe_speech.py write a manifest with "beams" instead.'
        )
    size = len(rows) // num_utterances
    for first in range(0, len(rows), size):
        hypotheses = []
        for place, line in rows[first : first + size]:
            text, score = _cells(line)
            with located(place):
                hypotheses.append(Hypothesis(text, finite_score(score)))
        yield RawList(rows[first][0], None, hypotheses)


def _cells(line: str) -> tuple[str, str]:
    """NeMo quotes nothing, so a quoted score shows that a spreadsheet has quoted every cell."""
    text, _, score = line.rstrip().rpartition("\t")
    if score.startswith('"'):
        return text.removeprefix('"').removesuffix('"').replace('""', '"'), score.strip('"')
    return text, score
