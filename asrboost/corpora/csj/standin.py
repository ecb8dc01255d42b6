"""Synthesise a corpus in CSJ's layout and encoding. It exercises the code, and says nothing of accuracy."""

import math
import random
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import lfilter

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder
from asrboost.base.progress import timed
from asrboost.corpora.csj.lectures import Lectures
from asrboost.corpora.csj.script import MASKED, Line, sentence
from asrboost.corpora.csj.talks import EVAL_SETS, EXCLUDED, LAYOUTS
from asrboost.corpora.csj.voice import RATE, speak

MARKER = "SYNTHETIC"
_OTHER_TALKS = [f"{'AAAM'[number % 4]}09{'MF'[number % 2]}{9000 + number}" for number in range(16)]
_TALKS = [
    *_OTHER_TALKS,
    "S09F9100",
    "D09M9200",
    EXCLUDED[:8],
    *(talk for listed in EVAL_SETS.values() for talk in listed.split()[:2]),
]


_TALK_SECONDS = 720
_TALK_WORDS = 2300
_UNSPOKEN_WORD_SECONDS = 0.26
_SMALL_SNR = (-2, 4)
_LARGE_SNR = (8, 14)
Utterances = Iterable[list[list[Line]]]


@dataclass(frozen=True)
class Script:
    """What is said in one talk."""

    talk: str
    utterances: Callable[[random.Random], Utterances]
    max_seconds: float = math.inf
    snr: tuple[int, int] | None = _SMALL_SNR
    """The range of the speech's level over the noise, in dB. A talk with None has no audio."""


def small_scripts(sentences: int) -> list[Script]:
    """Return 25 short talks with a small vocabulary, and with each of CSJ's kinds of talk and tag."""

    def utterances(chance: random.Random) -> Utterances:
        yield from (sentence(chance) for _ in range(sentences))
        yield [[MASKED]]

    return [Script(talk, utterances) for talk in _TALKS]


def large_scripts(hours: float, vocabulary: int, text_words: int, seed: int) -> list[Script]:
    """Return talks of CSJ's length: so many hours, one talk of each eval set, and further ones that are only text.

    The ids of those begin with T, which no talk of CSJ does.
    """
    lectures = Lectures(vocabulary, seed)
    count = max(round(3600 * hours / _TALK_SECONDS), 2)
    spoken = [f"A09{'MF'[number % 2]}{number:04}" for number in range(count)]
    written = [f"T00M{number:04}" for number in range(text_words // _TALK_WORDS - len(spoken))]
    spoken += [listed[:8] for listed in EVAL_SETS.values()]
    scripts = [Script(talk, lectures.utterances, _TALK_SECONDS, _LARGE_SNR) for talk in spoken]
    return scripts + [Script(talk, lectures.utterances, _TALK_SECONDS, None) for talk in written]


def write_stand_in(corpus: Path, edition: str, scripts: list[Script], seed: int) -> None:
    """Write the corpus. It may replace an earlier stand-in, but nothing else."""
    if corpus.exists() and not (corpus / MARKER).exists() and any(corpus.iterdir()):
        raise InputError(f"{corpus} holds something other than a stand-in. Name a new folder.")
    make_folder(corpus.parent)
    with tempfile.TemporaryDirectory(dir=corpus.parent, prefix=f".{corpus.name}.") as scratch:
        draft = Path(scratch, "new")
        for index, script in enumerate(timed(scripts, "talks")):
            place = {"part": "noncore" if index % 2 else "core", "disc": 3 + index % 15, "talk": script.talk}
            transcripts, audio = (draft / pattern.format(**place) for pattern in LAYOUTS[edition])
            make_folder(transcripts)
            make_folder(audio)
            _write_talk(script, transcripts, audio, random.Random(f"{seed} {script.talk}"))
        (draft / MARKER).write_text(
            "This is synthesised speech in the layout of CSJ. It holds nothing of that corpus.\n"
        )
        if corpus.exists():
            corpus.rename(Path(scratch, "old"))
        draft.rename(corpus)


def _write_talk(script: Script, transcripts: Path, audio: Path, rng: random.Random) -> None:
    talk = script.talk
    channels = "LR" if talk.startswith("D") else "L"
    voices = {
        side: (f"{talk[3].lower()}{rng.randint(1, 4)}", rng.randint(150, 200), rng.randint(30, 70)) for side in channels
    }
    rows: list[str] = []
    clips: list[tuple[str, int, Floats]] = []
    now = RATE // 2
    for number, units in enumerate(script.utterances(rng)):
        if now > script.max_seconds * RATE:
            break
        side = channels[number % len(channels)]
        variant, speed, pitch = voices[side]
        for unit in units:
            kana = "".join(line.spoken for line in unit)
            # CSJ's units end close to the speech.
            unit_speed = speed + rng.randint(-15, 15)
            unit_pitch = pitch + rng.randint(-8, 8)
            if script.snr:
                clip = np.pad(speak(kana, variant, unit_speed, unit_pitch), RATE // 10)
            else:
                clip = np.broadcast_to(0.0, round(len(unit) * _UNSPOKEN_WORD_SECONDS * RATE))
            time = f"{len(clips) + 1:04} {now / RATE:09.3f}-{(now + len(clip)) / RATE:09.3f} {side}"
            rows += [_row(talk, len(rows) + at, f"{time}:-001-{at:03}", line) for at, line in enumerate(unit, 1)]
            clips.append((side, now, clip))
            now += len(clip) + RATE // 10
        now += RATE * 6 // 10
    (transcripts / f"{talk}.sdb").write_bytes("".join(rows).encode("cp932"))
    if not script.snr:
        return
    for side in channels:
        samples = np.zeros(now)
        for _, start, clip in (placed for placed in clips if placed[0] == side):
            samples[start : start + len(clip)] = clip
        name = f"{talk}-{side}.wav" if len(channels) > 1 else f"{talk}.wav"
        soundfile.write(audio / name, _add_noise(samples, script.snr, rng), RATE, "PCM_16")


def _row(talk: str, number: int, time: str, line: Line) -> str:
    grammar = [*line.grammar.split("/"), *[""] * 6][:6]
    columns = [f"{number:05}", "", talk, time, "", line.word, "", line.untagged, "", line.untagged, line.kana, *grammar]
    return "\t".join(columns) + "\r\n"


def _add_noise(samples: Floats, snr: tuple[int, int], rng: random.Random) -> Floats:
    """Add coloured noise that swells and fades."""
    generator = np.random.default_rng(rng.getrandbits(32))
    noise = lfilter([1], [1, -rng.uniform(0.3, 0.9)], generator.standard_normal(len(samples)))
    gains = generator.uniform(0.3, 1.7, 3 * len(samples) // RATE + 2)  # Three a second.
    noise *= np.interp(np.arange(len(samples)) / RATE * 3, np.arange(len(gains)), gains)
    level = samples[samples != 0].std() * 10 ** (-rng.uniform(*snr) / 20)
    mixed = samples + level * noise / noise.std()
    return 0.8 * mixed / np.abs(mixed).max()
