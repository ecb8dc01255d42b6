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
RawHypotheses = list[tuple[str, float | None]]
"""The same as a file has them, perhaps with no scores."""
_RANK = re.compile(r"([1-9][0-9]{0,8})best_recog")
_EXAMPLE = '{"id": "u1", "hyps": [{"text": "A B", "score": -12.5}]}'


def read_foreign(source: str) -> Iterator[tuple[str, Hypotheses]]:
    """Yield each utterance's hypotheses. Where the lists have no scores, the score is minus the log of the rank."""
    seen = SeenKeys()
    key = None
    kinds = set()
    for place, key, hypotheses in _read_any(source):
        seen.add(key, place)
        kinds |= {score is None for _, score in hypotheses}
        if len(kinds) > 1:
            raise InputError(f'{place}: "score" is missing from some hypotheses. Give all of them one, or none.')
        ranked = enumerate(hypotheses, 1)
        yield key, [(text, -math.log(rank) if score is None else score) for rank, (text, score) in ranked]
    if key is None:
        raise InputError(f"{source} holds no lists. Check the program that wrote it.")


def as_nbest(utterance: str, hypotheses: Hypotheses) -> NBest:
    """Rank by score, and then by the given order. A sentence that comes twice keeps its better place."""
    best: dict[tuple[str, ...], float] = {}
    for text, score in sorted(hypotheses, key=lambda hypothesis: -hypothesis[1]):
        best.setdefault(tuple(split_fields(text)), score)
    ranks = list(range(1, len(best) + 1))
    return NBest(utterance, ranks, list(map(list, best)), np.zeros(len(best)), 0.0 - np.array(list(best.values())))


def _read_any(source: str) -> Iterator[tuple[str, str, RawHypotheses]]:
    folder = Path(source)
    if not folder.is_dir():
        return _read_json_lines(source)
    if [path.name for path in folder.iterdir()] == ["text"]:
        return _read_ranked_text(folder / "text")
    return _read_espnet(folder)


def _read_ranked_text(path: Path) -> Iterator[tuple[str, str, RawHypotheses]]:
    """Read the ``text`` of an N-best folder that has no costs."""
    lists = defaultdict[str, dict[int, str]](dict)
    for place, key, text in read_keyed_lines(path):
        utterance, _, rank = key.rpartition("-")
        if not (utterance and re.fullmatch("[1-9][0-9]{0,8}", rank)):
            raise InputError(f"{place}: the key {key} does not end in a rank. Write UTT-1, UTT-2 and so on.")
        lists[utterance][int(rank)] = text
    for utterance, texts in lists.items():
        yield str(path), utterance, [(texts[rank], None) for rank in sorted(texts)]


def _read_espnet(folder: Path) -> Iterator[tuple[str, str, RawHypotheses]]:
    # asr.sh leaves each job's lists in logdir/output.N, and joins only the best hypotheses.
    layouts = ([folder], list(folder.glob("output.*")), list(folder.glob("logdir/output.*")))
    jobs = max(layouts, key=lambda jobs: max((len(_rank_folders(job)) for job in jobs), default=0))
    if not any(map(_rank_folders, jobs)):
        raise InputError(f"{folder} has no 1best_recog, here or in logdir/output.N. Name an ESPnet decode folder.")
    for job in sorted(jobs, key=lambda job: (len(job.name), job.name)):
        ranks, lists = _rank_folders(job), defaultdict[str, RawHypotheses](list)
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


def _read_rank(folder: Path) -> Iterator[tuple[str, tuple[str, float | None]]]:
    if not (folder / "score").exists():
        yield from ((key, (text, None)) for _, key, text in read_keyed_lines(folder / "text"))
        return
    scores = dict(read_table(folder / "score", SCALAR))
    for place, key, text in read_keyed_lines(folder / "text"):
        if not math.isfinite(score := scores.pop(key, math.nan)):
            raise InputError(f"{place}: {folder / 'score'} has no finite score for {key}. Decode it again.")
        yield key, (text, score)
    if scores:
        raise InputError(f"{folder / 'text'} lacks {next(iter(scores))}, which has a score. Is it truncated?")


def _read_json_lines(name: str) -> Iterator[tuple[str, str, RawHypotheses]]:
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
            hypotheses = [_parse_hypothesis(hyp) for hyp in hyps]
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


def _parse_hypothesis(hypothesis: Any) -> tuple[str, float | None]:
    record = {"text": hypothesis} if isinstance(hypothesis, str) else hypothesis
    text = _field(record, "text", str, "a string")
    return text, None if record.get("score") is None else _score(record)


def _score(hypothesis: Any) -> float:
    written = str(_field(hypothesis, "score", int | float | str, "a number"))
    if not math.isfinite(score := parse_scalar(written.encode())):
        raise InputError(f"a score is {written[:20]}. Give a finite number, or remove that hypothesis.")
    return score
