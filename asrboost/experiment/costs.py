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


@dataclass(frozen=True)
class Speech:
    hours: float

    @staticmethod
    def of(folder: Path) -> "Speech":
        """Judge a data folder by a few utterances. Their faults are left for the stage that reads them all."""
        data = DataDir(folder)
        has_features = (folder / "feats.scp").exists()
        keys: list[str] = []
        seconds = []
        with suppress(InputError):
            keys = sorted(data.feature_index) if has_features else data.audio_keys
        many = has_features or (folder / "segments").exists()
        for key in keys[:: len(keys) // (_SAMPLED_UTTERANCES * (10 if many else 1)) + 1]:
            with suppress(InputError, BadSegmentError):
                seconds.append(len(data.features(key)) * data.frame_shift if has_features else _seconds(data, key))
        return Speech(len(keys) * sum(seconds) / max(len(seconds), 1) / 3600)


def _seconds(data: DataDir, key: str) -> float:
    recording = data.recording(key)
    if recording.end is not None:
        return recording.end - recording.start
    samples, rate = read_audio(key, recording)
    return len(samples) / rate


@dataclass(frozen=True)
class Run:
    train: Speech
    decoded_hours: float
    stages: range
    encoder: bool
    recogniser: bool
    max_ngrams: int | None


@dataclass(frozen=True)
class Cost:
    """The cost of one part of a recipe. Times are processor seconds, and sizes are bytes."""

    name: str
    stage: int
    shared_seconds: float
    """The time that divides among jobs or threads."""
    serial_seconds: float
    memory: float
    """What its largest process takes, when there is room."""
    least_memory: float
    """What it cannot do without."""
    kept_disk: float = 0.0
    scratch_disk: float = 0.0


def estimate(run: Run) -> list[Cost]:
    """Return the costs of the parts that are to run."""
    hours = run.train.hours
    decoded = run.decoded_hours
    # The text has about 10,000 words an hour, and a trigram has about one n-gram for each.
    ngrams = run.max_ngrams or 10_000 * hours
    model_size = min(hours / 9, 1)
    boosting_memory = 0.3 * GB + 7e6 * hours
    costs = [
        Cost("computing features", 1, 12 * (hours + decoded), 0, 0.2 * GB, 0.1 * GB, 2e7 * (hours + decoded)),
        Cost("the language model", 2, 0, 1e-4 * ngrams, 0.2 * GB + 2500 * ngrams, 0.1 * GB, 500 * ngrams),
        Cost("monophones", 3, 50 * min(hours, 3) + 3 * hours, hours, 0.4 * GB, 0.1 * GB, 0, 1e8 * hours),
        Cost("triphones", 4, 50 * hours, 3 * hours, 0.5 * GB, 0.1 * GB, 0, 1e8 * hours),
        Cost("building the graph", 5, 0, 3e-4 * ngrams, 0.2 * GB + 4000 * ngrams, 0.1 * GB, 1000 * ngrams),
        Cost("decoding", 5, (400 + 200 * model_size) * decoded, 0, 0.2 * GB + 1000 * ngrams, 0.1 * GB, 5e7 * decoded),
        Cost(
            "training the scorers",
            6,
            100 * hours,
            30 * hours,
            boosting_memory + 1.5e7 * hours,
            boosting_memory,
            0,
            8e7 * hours,
        ),
        Cost("rescoring", 7, 300 * decoded, 100 * decoded, 0.5 * GB, 0.1 * GB, 2e8 * decoded),
    ]
    if run.encoder:
        costs.append(Cost("the encoder", 6, 90 * (hours + decoded), 120, 2.6 * GB, 0.8 * GB, 0, 1.5e8 * hours))
    if run.recogniser:
        costs.append(Cost("the outside recogniser", 6, 460 * hours + 1400 * decoded, 0, 4 * GB, 1 * GB, 0.2 * GB))
    return [cost for cost in costs if cost.stage in run.stages]


def describe(run: Run, costs: list[Cost], jobs: int, is_local: bool) -> str:
    """Return the estimate as a sentence."""
    at_once = min(jobs, usable_cpus()) if is_local else jobs
    seconds = sum(cost.shared_seconds / at_once + cost.serial_seconds for cost in costs)
    memory = max((cost.memory for cost in costs), default=0)
    return (
        f"for {run.train.hours:.1f} hours to train on and {run.decoded_hours:.1f} to decode, expect about "
        f"{spoken_time(seconds)} with {at_once} at a time, {memory / GB:.1f} GB of memory a job, and "
        f"{_disk(costs) / GB:.1f} GB of disk"
    )


def check_memory(costs: list[Cost], limit: tuple[int, str] | None) -> None:
    """Refuse a run of which some part cannot fit. ``limit`` has the bytes, and what sets them."""
    for cost in costs:
        if limit and cost.least_memory > limit[0]:
            raise InputError(
                f"{cost.name} needs at least {cost.least_memory / GB:.1f} GB of memory, and {limit[1]} allows "
                f"{limit[0] / GB:.1f} GB. Ask for more, or train on less speech."
            )


def check_disk(costs: list[Cost], work: Path) -> None:
    """Refuse a run that will fill the disk. What an earlier run left in ``work`` need not be written again."""
    free = shutil.disk_usage(work).free
    needed = _SURE_FRACTION * _disk(costs)
    if needed > free and needed > free + sum(path.lstat().st_size for path in work.rglob("*")):
        raise InputError(
            f"the run needs about {_disk(costs) / GB:.1f} GB of disk, and {work} has {free / GB:.1f} GB free. Make "
            "room, or name another --work."
        )


def _disk(costs: list[Cost]) -> float:
    return sum(cost.kept_disk for cost in costs) + max((cost.scratch_disk for cost in costs), default=0)
