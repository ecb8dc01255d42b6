"""What a recipe will take of time, memory and disk. The rates are those of docs/performance.md."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.limits import usable_cpus
from asrboost.base.progress import spoken_time
from asrboost.features.audio import read_audio
from asrboost.kaldi.datadir import BadSegmentError, DataDir

GB = 1e9
_SAMPLED_UTTERANCES = 20
_SURE_FRACTION = 0.7
"""A run is refused only if it cannot fit even where the estimate of its disk is so much too high."""


def hours_of(folder: Path) -> float:
    """Judge a data folder by a few utterances. Their faults are left for the stage that reads them all."""
    data = DataDir(folder)
    has_features = (folder / "feats.scp").exists()
    keys: list[str] = []
    with suppress(InputError):
        keys = sorted(data.feature_index) if has_features else data.audio_keys
    is_cheap = has_features or (folder / "segments").exists()
    seconds = []
    for key in keys[:: len(keys) // (_SAMPLED_UTTERANCES * (10 if is_cheap else 1)) + 1]:
        with suppress(InputError, BadSegmentError):
            seconds.append(len(data.features(key)) * data.frame_shift if has_features else _seconds(data, key))
    return len(keys) * sum(seconds) / max(len(seconds), 1) / 3600


def words_of(text: Path) -> int:
    """Count the words of a Kaldi text by their spaces."""
    with suppress(OSError), text.open("rb") as lines:
        return sum(line.count(b" ") for line in lines)
    return 0


def _seconds(data: DataDir, key: str) -> float:
    recording = data.recording(key)
    if recording.end is not None:
        return recording.end - recording.start
    samples, rate = read_audio(key, recording)
    return len(samples) / rate


@dataclass(frozen=True)
class Run:
    train_hours: float
    decoded_hours: float
    text_words: int
    max_ngrams: int | None
    stages: range
    encoder: bool
    recogniser: bool
    sat: bool


@dataclass(frozen=True)
class Cost:
    """The cost of one part of a recipe. Times are processor seconds, and sizes are bytes."""

    name: str
    stage: int
    shared_seconds: float = 0.0
    """The time that divides among jobs or threads."""
    serial_seconds: float = 0.0
    memory: float = 0.4 * GB
    """What its largest process takes, when there is room."""
    least_memory: float = 0.1 * GB
    """What it surely cannot do without."""
    kept_disk: float = 0.0
    scratch_disk: float = 0.0


def estimate(run: Run) -> list[Cost]:
    """Return the costs of the parts that are to run."""
    return [cost for cost in (*_first_pass(run), *_second_pass(run)) if cost.stage in run.stages]


def _first_pass(run: Run) -> list[Cost]:
    hours = run.train_hours
    all_hours = hours + run.decoded_hours
    words = run.text_words
    ngrams = min(run.max_ngrams or words, words)  # A trigram has up to about one n-gram for each word of its text.
    costs = [
        Cost("computing features", 1, shared_seconds=8 * all_hours, kept_disk=2e7 * all_hours),
        Cost(
            "the language model", 2, serial_seconds=1.5e-5 * words, memory=0.2 * GB + 130 * words, kept_disk=220 * words
        ),
        Cost("monophones", 3, 55 * min(hours, 3) + 5 * hours, serial_seconds=2 * hours, scratch_disk=1e8 * hours),
        Cost("triphones", 4, (30 + min(hours, 24)) * hours, serial_seconds=3 * hours, scratch_disk=1e8 * hours),
        Cost(
            "building the graph",
            5,
            serial_seconds=3.4e-4 * ngrams,
            memory=0.1 * GB + 4000 * ngrams,
            least_memory=0.1 * GB + 1000 * ngrams,
            kept_disk=1000 * ngrams,
        ),
        Cost("decoding", 5, 480 * run.decoded_hours, memory=0.2 * GB + 1100 * ngrams),
    ]
    if run.sat:
        costs.append(
            Cost(
                "speaker-adaptive training", 4, 2 * (40 + min(hours, 24)) * hours, 15 * hours, scratch_disk=2e8 * hours
            )
        )
        costs.append(Cost("adapted decoding", 5, 360 * run.decoded_hours, 3.4e-4 * ngrams, kept_disk=1000 * ngrams))
    return costs


def _second_pass(run: Run) -> list[Cost]:
    hours = run.train_hours
    decoded = run.decoded_hours
    costs = [
        Cost(
            "training the scorers",
            6,
            shared_seconds=30 * hours,
            serial_seconds=50 + 6 * hours + 20 * min(hours, 28),  # The network's epochs stop growing there.
            memory=0.5 * GB + 4e7 * hours,
            least_memory=0.1 * GB + 5e6 * hours,
            scratch_disk=7e7 * hours,
        ),
        Cost("rescoring", 7, shared_seconds=200 * decoded, serial_seconds=200 * decoded, kept_disk=1e8 * decoded),
    ]
    if run.encoder:
        costs.append(
            Cost("the encoder", 6, 90 * (hours + decoded), 120, 2.6 * GB, 0.6 * GB, scratch_disk=1.5e8 * hours)
        )
    if run.recogniser:
        costs.append(Cost("the outside recogniser", 6, 500 * hours + 1600 * decoded, 0, 2 * GB, 0.6 * GB, 0.2 * GB))
    return costs


def describe(run: Run, costs: list[Cost], jobs: int, is_local: bool) -> str:
    """Return the estimate as a sentence."""
    at_once = min(jobs, usable_cpus()) if is_local else jobs
    seconds = sum(cost.shared_seconds / at_once + cost.serial_seconds for cost in costs)
    memory = max((cost.memory for cost in costs), default=0)
    return (
        f"for {run.train_hours:.1f} hours to train on and {run.decoded_hours:.1f} to decode, expect about "
        f"{spoken_time(seconds)} with {at_once} at a time, {memory / GB:.1f} GB of memory a job, and "
        f"{_disk(costs) / GB:.1f} GB of disk"
    )


def check_memory(costs: list[Cost], limit: tuple[int, str] | None) -> None:
    """Refuse a run of which some part cannot fit. ``limit`` has the bytes, and what sets them."""
    for cost in costs:
        if limit and cost.least_memory > limit[0]:
            raise InputError(
                f"{cost.name} needs at least {cost.least_memory / GB:.1f} GB of memory, and {limit[1]} allows "
                f"{limit[0] / GB:.1f} GB. Ask for more, or train on less speech or text."
            )


def check_disk(costs: list[Cost], work: Path) -> None:
    """Refuse a run that will fill the disk. What an earlier run left in ``work`` need not be written again."""
    free = shutil.disk_usage(work).free
    needed = _SURE_FRACTION * _disk(costs)
    if needed > free and needed > free + sum(path.lstat().st_size for path in work.rglob("*")):
        raise InputError(
            f"the run needs about {_disk(costs) / 1e6:,.0f} MB of disk, and {work} has {free / 1e6:,.0f} MB free. "
            "Make room, or name another --work."
        )


def _disk(costs: list[Cost]) -> float:
    return sum(cost.kept_disk for cost in costs) + max((cost.scratch_disk for cost in costs), default=0)
