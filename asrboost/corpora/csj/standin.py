"""Synthesise a small corpus in CSJ's layout and encoding. It exercises the code, and measures nothing."""

import random
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import lfilter

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder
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


def write_stand_in(corpus: Path, edition: str, sentences: int, seed: int) -> int:
    """Write the corpus, and return the number of talks. It may replace an earlier stand-in, but nothing else."""
    if corpus.exists() and not (corpus / MARKER).exists() and any(corpus.iterdir()):
        raise InputError(f"{corpus} holds something other than a stand-in. Name a new folder.")
    make_folder(corpus.parent)
    with tempfile.TemporaryDirectory(dir=corpus.parent, prefix=f".{corpus.name}.") as scratch:
        draft = Path(scratch, "new")
        for index, talk in enumerate(_TALKS):
            place = {"part": "noncore" if index % 2 else "core", "disc": 3 + index % 15, "talk": talk}
            transcripts, audio = (draft / pattern.format(**place) for pattern in LAYOUTS[edition])
            make_folder(transcripts)
            make_folder(audio)
            _write_talk(talk, transcripts, audio, sentences, random.Random(f"{seed} {talk}"))
        (draft / MARKER).write_text(
            "This is synthesised speech in the layout of CSJ. It holds nothing of that corpus.\n"
        )
        if corpus.exists():
            corpus.rename(Path(scratch, "old"))
        draft.rename(corpus)
    return len(_TALKS)


def _write_talk(talk: str, transcripts: Path, audio: Path, sentences: int, rng: random.Random) -> None:
    channels = "LR" if talk.startswith("D") else "L"
    voices = {
        side: (f"{talk[3].lower()}{rng.randint(1, 4)}", rng.randint(150, 200), rng.randint(30, 70)) for side in channels
    }
    rows: list[str] = []
    clips: list[tuple[str, int, Floats]] = []
    now = RATE // 2
    for number in range(sentences + 1):
        side = channels[number % len(channels)]
        variant, speed, pitch = voices[side]
        for unit in sentence(rng) if number < sentences else [[MASKED]]:
            kana = "".join(line.spoken for line in unit)
            # CSJ's units end close to the speech.
            unit_speed = speed + rng.randint(-15, 15)
            unit_pitch = pitch + rng.randint(-8, 8)
            clip = np.pad(speak(kana, variant, unit_speed, unit_pitch), RATE // 10)
            time = f"{len(clips) + 1:04} {now / RATE:09.3f}-{(now + len(clip)) / RATE:09.3f} {side}"
            rows += [_row(talk, len(rows) + at, f"{time}:-001-{at:03}", line) for at, line in enumerate(unit, 1)]
            clips.append((side, now, clip))
            now += len(clip) + RATE // 10
        now += RATE * 6 // 10
    (transcripts / f"{talk}.sdb").write_bytes("".join(rows).encode("cp932"))
    for side in channels:
        samples = np.zeros(now)
        for _, start, clip in (placed for placed in clips if placed[0] == side):
            samples[start : start + len(clip)] = clip
        name = f"{talk}-{side}.wav" if len(channels) > 1 else f"{talk}.wav"
        soundfile.write(audio / name, _add_noise(samples, rng), RATE, "PCM_16")


def _row(talk: str, number: int, time: str, line: Line) -> str:
    grammar = [*line.grammar.split("/"), *[""] * 6][:6]
    columns = [f"{number:05}", "", talk, time, "", line.word, "", line.untagged, "", line.untagged, line.kana, *grammar]
    return "\t".join(columns) + "\r\n"


def _add_noise(samples: Floats, rng: random.Random) -> Floats:
    """Add coloured noise that swells and fades, from 4 dB below the speech to 2 dB above it."""
    generator = np.random.default_rng(rng.getrandbits(32))
    noise = lfilter([1], [1, -rng.uniform(0.3, 0.9)], generator.standard_normal(len(samples)))
    gains = generator.uniform(0.3, 1.7, 3 * len(samples) // RATE + 2)  # Three a second.
    noise *= np.interp(np.arange(len(samples)) / RATE * 3, np.arange(len(gains)), gains)
    level = samples[samples != 0].std() * 10 ** (-rng.uniform(-2, 4) / 20)
    mixed = samples + level * noise / noise.std()
    return 0.8 * mixed / np.abs(mixed).max()
