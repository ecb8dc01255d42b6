"""From the entries of a user's corpus to utterances with Kaldi's ids, and to the files of a data folder."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.base.limits import usable_cpus
from asrboost.base.status import NOTICE
from asrboost.base.tally import Tally
from asrboost.corpora.layouts.entries import Entry
from asrboost.corpora.recordings import Audio, Source, choose_rate, prepare_audio
from asrboost.kaldi.datafiles import Files

_SHORTEST = 0.05
_MAX_OVERSHOOT = 0.5
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Utterance:
    key: str
    text: str
    speaker: str
    """Where that is not known, the recording stands for one."""
    has_speaker: bool
    recording: str
    audio: Audio
    start: float
    end: float
    is_segment: bool
    channel: int
    """The channel of a command's audio. A file's channel is taken when it is converted."""
    part: str | None

    @property
    def seconds(self) -> float:
        return self.end - self.start


def import_entries(
    entries: list[Entry], store: Path, tally: Tally, show: Callable[[Iterable[Any], int], Iterable[Any]]
) -> list[Utterance]:
    """Convert the audio into ``store`` where that is needed, and return the utterances that can be used."""
    usable = _usable(entries, tally)
    tally.done = len(usable)
    tally.check()
    sources = list(dict.fromkeys(source for source, _ in usable))
    audio = _prepare_all(sources, store, show)
    recordings = dict(zip(sources, _recording_names(sources), strict=True))
    utterances = []
    for source, entry in usable:
        found = audio[source]
        if isinstance(found, InputError):
            tally.lose(entry.place, str(found))
            continue
        start = entry.start or 0.0
        end = found.seconds if entry.end is None else entry.end
        if end > found.seconds + _MAX_OVERSHOOT or min(end, found.seconds) - start < _SHORTEST:
            tally.lose(
                entry.place, f"{start:g} to {end:g} s is too short, or lies beyond the audio's {found.seconds:.2f} s"
            )
            continue
        end = min(end, found.seconds)
        is_segment = entry.start is not None
        recording = recordings[source]
        key = _as_id(entry.name) or recording + (
            f"-{round(100 * start):07}-{round(100 * end):07}" if is_segment else ""
        )
        speaker = _as_id(entry.speaker or "") or recording
        channel = (entry.channel or 0) if isinstance(entry.audio, str) else 0
        text = " ".join(entry.text.split())
        utterances.append(
            Utterance(
                key, text, speaker, bool(entry.speaker), recording, found, start, end, is_segment, channel, entry.part
            )
        )
    tally.done = len(utterances)
    tally.check()
    return _with_sound_keys(utterances)


def as_files(utterances: list[Utterance]) -> Files:
    """Return a data folder's files."""
    files = {
        "text": {item.key: item.text for item in utterances},
        "utt2spk": {item.key: item.speaker for item in utterances},
        "utt2dur": {item.key: f"{item.seconds:.3f}" for item in utterances},
    }
    if not any(item.is_segment for item in utterances):
        return files | {"wav.scp": {item.key: item.audio.target for item in utterances}}
    files["wav.scp"] = {item.recording: item.audio.target for item in utterances}
    files["segments"] = {
        item.key: f"{item.recording} {item.start:.3f} {item.end:.3f}" + (f" {item.channel}" if item.channel else "")
        for item in utterances
    }
    return files


def _usable(entries: list[Entry], tally: Tally) -> list[tuple[Source, Entry]]:
    usable = []
    seen: dict[object, Entry] = {}
    repeats = []
    for entry in entries:
        if entry.audio is None:
            tally.lose(entry.place, f"cannot find the audio of '{entry.name}'")
        elif not entry.text.strip():
            tally.lose(entry.place, "the transcript is empty")
        elif seen.setdefault((entry.audio, entry.channel, entry.start, entry.end), entry) is not entry:
            repeats.append(entry)
        else:
            usable.append(((entry.audio, entry.channel), entry))
    if repeats:
        log.warning("left out %d entries whose audio an earlier one has, such as %s", len(repeats), repeats[0].place)
    return usable


def _prepare_all(
    sources: list[Source], store: Path, show: Callable[[Iterable[Any], int], Iterable[Any]]
) -> dict[Source, Audio | InputError]:
    rate = choose_rate(sources)

    def prepare(source: Source) -> Audio | InputError:
        try:
            return prepare_audio(source, rate, store)
        except InputError as error:
            return error

    pool = ThreadPoolExecutor(usable_cpus())
    try:
        results = list(show(pool.map(prepare, sources), len(sources)))
    finally:
        pool.shutdown(cancel_futures=True)
    if converted := sum(isinstance(result, Audio) and result.is_converted for result in results):
        log.log(
            NOTICE, "%d recordings are decoded, and resampled to one channel at %d Hz, into %s", converted, rate, store
        )
    return dict(zip(sources, results, strict=True))


def _as_id(name: str) -> str:
    """Keep the letters of any script, and nothing that a shell or one of Kaldi's scripts would act on."""
    letters = unicodedata.normalize("NFC", name.strip())
    return "".join(letter if unicodedata.category(letter)[0] in "LMN" or letter in "-." else "_" for letter in letters)


def _recording_names(sources: list[Source]) -> list[str]:
    """A recording is named for its file, and for its folder too where files share a name."""
    paths = [Path(path if isinstance(path, Path) else "command") for path, _ in sources]
    stems = [
        _as_id(path.stem) + ("" if channel is None else f"-{channel}")
        for path, (_, channel) in zip(paths, sources, strict=True)
    ]
    if len(set(stems)) < len(stems):
        stems = [f"{_as_id(path.absolute().parent.name)}-{stem}" for path, stem in zip(paths, stems, strict=True)]
    return _numbered_apart(stems)


def _numbered_apart(names: list[str]) -> list[str]:
    taken = set(names)
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        other = name
        while seen[name] > 1 and other in taken:
            other = f"{name}.{seen[name]}"
            seen[name] += other in taken
        taken.add(other)
        distinct.append(other)
    return distinct


def _with_sound_keys(utterances: list[Utterance]) -> list[Utterance]:
    """Kaldi needs the utterances and their speakers to sort alike. Where they do not, the speaker opens each id."""
    keys = _numbered_apart([item.key for item in utterances])
    by_key = sorted(
        (replace(item, key=key) for item, key in zip(utterances, keys, strict=True)), key=lambda item: item.key
    )
    parts = [[item.speaker for item in by_key if item.part == part] for part in {item.part for item in by_key}]
    if all(earlier <= later for speakers in parts for earlier, later in pairwise(speakers)):
        return by_key
    renamed = []
    for item in by_key:
        speaker = re.sub("[-.]", "_", item.speaker)
        renamed.append(replace(item, key=f"{speaker}-{item.key}", speaker=speaker))
    return sorted(renamed, key=lambda item: item.key)
