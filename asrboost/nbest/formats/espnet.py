"""ESPnet's decode folders, which have a folder ``Kbest_recog`` for each rank K."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_keyed_lines
from asrboost.kaldi.codecs import SCALAR
from asrboost.kaldi.tables import read_table
from asrboost.nbest.formats.hypotheses import Hypothesis, RawList

_PART = re.compile(r"""['"]([^'"]+)['"]: *['"]?(?:[\w.]+\(\[?)?(-?[0-9]+\.?[0-9]*(?:e[-+]?[0-9]{1,2})?)""")
_RANK = re.compile(r"([1-9][0-9]{0,8})best_recog")
log = logging.getLogger(__name__)


def read_espnet(folder: Path) -> Iterator[RawList]:
    """Yield the lists of a decode folder, job by job."""
    for job in _job_folders(folder):
        for key, hypotheses in _read_job(job).items():
            yield RawList(str(job), key, hypotheses)


def _job_folders(folder: Path) -> list[Path]:
    # asr.sh leaves each job's lists in logdir/output.N, and joins only the best hypotheses.
    layouts = ([folder], list(folder.glob("output.*")), list(folder.glob("logdir/output.*")))
    jobs = max(layouts, key=_most_ranks)
    if not _most_ranks(jobs):
        raise InputError(f"{folder} has no 1best_recog, here or in logdir/output.N. Name an ESPnet decode folder.")
    return sorted(jobs, key=lambda job: (len(job.name), job.name))


def _most_ranks(jobs: list[Path]) -> int:
    return max((len(_rank_folders(job)) for job in jobs), default=0)


def _read_job(job: Path) -> dict[str, list[Hypothesis]]:
    ranks = _rank_folders(job)
    if job.is_dir() and sorted(ranks) != list(range(1, max(ranks, default=1) + 1)):
        missing = min(set(range(1, len(ranks) + 2)) - set(ranks))
        raise InputError(f"{job} lacks {missing}best_recog. Did that job finish? Decode it again.")
    lists: dict[str, list[Hypothesis]] = defaultdict(list)
    for rank in sorted(ranks):
        for key, hypothesis in _read_rank(ranks[rank]):
            if rank > 1 and key not in lists:
                raise InputError(f"{ranks[rank]} has {key}, but {ranks[1]} does not. Decode it again.")
            lists[key].append(hypothesis)
    return lists


def _rank_folders(job: Path) -> dict[int, Path]:
    folders = {}
    for path in job.glob("*best_recog"):
        if found := _RANK.fullmatch(path.name):
            folders[int(found[1])] = path
    return folders


def _read_rank(folder: Path) -> Iterator[tuple[str, Hypothesis]]:
    texts = _text_file(folder)
    if not (folder / "score").exists():
        yield from ((key, Hypothesis(text)) for _, key, text in read_keyed_lines(texts))
        return
    parts = _read_parts(folder / "scores")
    scores = dict(read_table(folder / "score", SCALAR))
    for place, key, text in read_keyed_lines(texts):
        score = scores.pop(key, math.nan)
        if not math.isfinite(score):
            raise InputError(f"{place}: {folder / 'score'} has no finite score for {key}. Decode it again.")
        yield key, Hypothesis(text, score, parts.get(key, {}))
    if scores:
        raise InputError(f"{texts} lacks {next(iter(scores))}, which has a score. Is it truncated?")


def _text_file(folder: Path) -> Path:
    """The speech-to-text task, as of OWSM, has tokens for the language, the task and times in its ``text``."""
    if (folder / "text_spk1").exists() and not (folder / "text").exists():
        raise InputError(f"{folder} has lists for several speakers. Copy one speaker's files to text and score.")
    return folder / "text_nospecial" if (folder / "text_nospecial").exists() else folder / "text"


def _read_parts(path: Path) -> dict[str, dict[str, float]]:
    """Each line has JSON or a Python dict, as in {'decoder': tensor(-2.5), 'ctc': tensor(-1.25, device='cuda:0')}."""
    if not path.exists():
        return {}
    parts = {
        key: {name: float(value) for name, value in _PART.findall(text)} for _, key, text in read_keyed_lines(path)
    }
    if not any(parts.values()):
        log.warning("%s is left out: it has no parts of a score, as in u1 {'ctc': -1.25}", path)
    return parts
