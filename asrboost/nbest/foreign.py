"""N-best lists as other recognisers write them: ESPnet's decode folders, and JSON Lines."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from asrboost.base.errors import InputError, located
from asrboost.base.keys import SeenKeys
from asrboost.base.textfile import read_keyed_lines, read_lines, split_fields
from asrboost.kaldi.codecs import SCALAR, parse_scalar
from asrboost.kaldi.tables import read_table
from asrboost.nbest.folder import NBest

Hypotheses = list[tuple[str, float]]
"""Texts and their scores, of which higher is better."""
_RANK = re.compile(r"([1-9][0-9]{0,8})best_recog")
_EXAMPLE = '{"id": "u1", "hyps": [{"text": "A B", "score": -12.5}]}'


def read_foreign(source: str) -> Iterator[tuple[str, Hypotheses]]:
    seen, key = SeenKeys(), None
    for place, key, hypotheses in _read_espnet(Path(source)) if Path(source).is_dir() else _read_json_lines(source):
        seen.add(key, place)
        yield key, hypotheses
    if key is None:
        raise InputError(f"{source} holds no lists. Check the program that wrote it.")


def as_nbest(utterance: str, hypotheses: Hypotheses) -> NBest:
    """Rank by score, and then by the given order. A sentence that comes twice keeps its better place."""
    best: dict[tuple[str, ...], float] = {}
    for text, score in sorted(hypotheses, key=lambda hypothesis: -hypothesis[1]):
        best.setdefault(tuple(split_fields(text)), score)
    ranks = list(range(1, len(best) + 1))
    return NBest(utterance, ranks, list(map(list, best)), np.zeros(len(best)), 0.0 - np.array(list(best.values())))


def _read_espnet(folder: Path) -> Iterator[tuple[str, str, Hypotheses]]:
    # asr.sh leaves each job's lists in logdir/output.N, and joins only the best hypotheses.
    layouts = ([folder], list(folder.glob("output.*")), list(folder.glob("logdir/output.*")))
    jobs = max(layouts, key=lambda jobs: max((len(_rank_folders(job)) for job in jobs), default=0))
    if not any(map(_rank_folders, jobs)):
        raise InputError(f"{folder} has no 1best_recog, here or in logdir/output.N. Name an ESPnet decode folder.")
    for job in sorted(jobs, key=lambda job: (len(job.name), job.name)):
        ranks, lists = _rank_folders(job), defaultdict[str, Hypotheses](list)
        if job.is_dir() and sorted(ranks) != list(range(1, max(ranks, default=1) + 1)):
            missing = min(set(range(1, len(ranks) + 2)) - set(ranks))
            raise InputError(f"{job} lacks {missing}best_recog. Did that job finish? Decode it again.")
        for rank in sorted(ranks):
            for key, hypothesis in _read_rank(ranks[rank]):
                if rank > 1 and key not in lists:
                    raise InputError(f"{ranks[rank]} has {key}, but {ranks[1]} does not. Decode it again.")
                lists[key].append(hypothesis)
        yield from ((str(job), key, hypotheses) for key, hypotheses in lists.items())


def _rank_folders(job: Path) -> dict[int, Path]:
    return {int(found[1]): path for path in job.glob("*best_recog") if (found := _RANK.fullmatch(path.name))}


def _read_rank(folder: Path) -> Iterator[tuple[str, tuple[str, float]]]:
    scores = dict(read_table(folder / "score", SCALAR))
    for place, key, text in read_keyed_lines(folder / "text"):
        if not math.isfinite(score := scores.pop(key, math.nan)):
            raise InputError(f"{place}: {folder / 'score'} has no finite score for {key}. Decode it again.")
        yield key, (text, score)
    if scores:
        raise InputError(f"{folder / 'text'} lacks {next(iter(scores))}, which has a score. Is it truncated?")


def _read_json_lines(name: str) -> Iterator[tuple[str, str, Hypotheses]]:
    for place, line in read_lines(name):
        with located(place):
            try:
                record = json.loads(line, object_pairs_hook=_unique_fields)
            except InputError:
                raise
            except (ValueError, RecursionError) as error:
                cause = getattr(error, "msg", "too long or too deep")
                raise InputError(f"not JSON ({cause}). Write one utterance a line, as in {_EXAMPLE}.") from None
            key = str(_field(record, "id", str | int, "a string"))
            if split_fields(key) != [key] or min(key) < " ":
                raise InputError(f"the id {key!r} is empty or holds white space, which a Kaldi key cannot. Rename it.")
            hyps = _field(record, "hyps", list, "a list")
            hypotheses = [(_field(hyp, "text", str, "a string"), _score(hyp)) for hyp in hyps]
        yield place, key, hypotheses


def _unique_fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise InputError("an object has one field twice. Keep one.")
    return fields


def _field(record: Any, name: str, kind: Any, what: str) -> Any:
    value = record.get(name) if isinstance(record, dict) else None
    if not isinstance(value, kind) or isinstance(value, bool):
        raise InputError(f'"{name}" is missing, or is not {what}. Write each line as in {_EXAMPLE}.')
    if isinstance(value, str) and re.search("[\0\ud800-\udfff]", value):
        raise InputError(f'"{name}" holds a NUL or half of a surrogate pair, which is not text. Remove it.')
    return value


def _score(hypothesis: Any) -> float:
    written = str(_field(hypothesis, "score", int | float | str, "a number"))
    if not math.isfinite(score := parse_scalar(written.encode())):
        raise InputError(f"a score is {written[:20]}. Give a finite number, or remove that hypothesis.")
    return score
