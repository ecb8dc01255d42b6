"""Measure `asrboost transcribe` on a recipe's own test speech, beside faster-whisper on the same fine-tuned model.

WORK is the folder of a finished recipe. Without a fine-tuned Whisper in it, there is no peer.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
import soundfile
from measure import ROOT, Cost, measure, measure_stage
from rapidfuzz.distance import Levenshtein
from table import show

from asrboost.features.audio import read_audio
from asrboost.fusion.confidence import agreement, normalised_cross_entropy
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.metrics.characters import characters_of
from asrboost.text.language import Language
from asrboost.text.style import plain_style
from asrboost.text.style_file import read_style

_NEAR_SECONDS = 0.1
_FIRST_SECONDS = 5
_ROUNDS = 5
_PEER_NAMES = {"default": "faster-whisper", "lean": "faster-whisper, lean"}


@dataclass(frozen=True)
class Sample:
    """Some utterances, each as a file in a folder, and all of them joined."""

    folder: Path
    starts: dict[str, float]
    """Where each begins in the joined file."""
    words: dict[str, list[str]]
    language: Language

    @property
    def joined(self) -> Path:
        return self.folder / "joined.wav"

    def errors(self, text: str) -> int:
        """Count the errors of a text of the joined file, whatever its style."""
        style = plain_style(self.language, [])
        sides = [style.words(" ".join(word for words in self.words.values() for word in words)), style.words(text)]
        return Levenshtein.distance(*(map(characters_of, sides) if self.language.unit == "character" else sides))

    def errors_of_ctm(self, ctm: list[list[str]]) -> int:
        return self.errors(" ".join(fields[4] for fields in ctm))

    def repeated(self, seconds: float) -> Path:
        """Write a file of this length, with the joined utterances over and over."""
        samples, rate = soundfile.read(self.joined, dtype="int16")
        path = self.folder / f"{seconds:g}_seconds.wav"
        soundfile.write(path, np.resize(samples, int(seconds * rate)), rate)
        return path


def draw_sample(data: Path, minutes: float, folder: Path) -> Sample:
    """Take utterances in runs of five, from all over a data folder, so that the speaker changes now and then."""
    source = DataDir(data)
    transcripts = read_transcripts(data / "text")
    keys = sorted(transcripts)
    runs = np.random.default_rng(0).permutation(-(-len(keys) // 5))
    starts: dict[str, float] = {}
    parts = []
    seconds = 0.0
    for key in (key for run in runs for key in keys[5 * run : 5 * run + 5]):
        samples, rate = read_audio(key, source.recording(key))
        parts.append(samples.astype(np.int16))
        soundfile.write(folder / f"{len(starts)}.wav", parts[-1], rate)
        starts[key] = seconds
        seconds += len(samples) / rate
        if seconds >= 60 * minutes:
            break
    soundfile.write(folder / "joined.wav", np.concatenate(parts), rate)
    return Sample(folder, starts, {key: transcripts[key] for key in starts}, Language(read_style(data).locale))


def transcribe(model: Path, files: list[Path], out: Path) -> tuple[Cost, list[list[str]]]:
    """Return the cost of all formats, and the fields of the CTMs' lines."""
    cost = measure_stage("transcribe", "--format", "txt,srt,ctm", "--out-dir", out, model, *files)
    return cost, [line.split() for path in files for line in (out / f"{path.stem}.ctm").read_text().splitlines()]


def convert_for_peer(adapted: Path, target: Path) -> list[object]:
    """Return the peer's command, less its settings and its audio."""
    converter = "from ctranslate2.converters.transformers import main; main()"
    options = ("--model", adapted, "--output_dir", target, "--quantization", "int8", "--copy_files", "tokenizer.json")
    measure(sys.executable, "-c", converter, *options)
    language = json.loads((adapted / "config.json").read_text()).get("asrboost_adaptation", {}).get("language", "")
    return [sys.executable, ROOT / "bench/faster_whisper_peer.py", target, language]


def seconds_to_first_words(command: list[object]) -> float:
    """Return the time from the start of the process to its first line."""
    started = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        if not process.stdout.readline():
            raise SystemExit(f"{command} wrote no words")
        seconds = time.perf_counter() - started
        process.stdout.read()
    return seconds


def show_words(work: Path, data: Path, sample: Sample, ctm: list[list[str]]) -> None:
    """Print how well the words are timed, against the first pass's alignment of the references, and their NCE."""
    first_pass = work / "exp" / (work / "exp/first_pass").read_text().strip()
    forced = sample.folder / "forced.ctm"
    adapted = first_pass / f"decode_{data.name}"
    transforms = ["--transform-dir", adapted] if (adapted / "trans.1").exists() else []
    options = ("--max-unknown", 1, "--ctm", forced, *transforms)
    measure_stage("align", *options, first_pass, work / "data/lang", data, "ark:/dev/null")
    lines = [line.split() for line in forced.read_text().splitlines()]
    said = sorted((sample.starts[key] + float(start), word) for key, _, start, _, word in lines if key in sample.starts)
    heard = [fields[4] for fields in ctm]
    blocks = Levenshtein.editops(heard, [word for _, word in said]).as_matching_blocks()
    pairs = [(block.a + step, block.b + step) for block in blocks for step in range(block.size)]
    near = [abs(float(ctm[ours][2]) - said[theirs][0]) <= _NEAR_SECONDS + 1e-6 for ours, theirs in pairs]
    show("Right words that start within 100 ms of a forced alignment's, in per cent", 100 * float(np.mean(near)))
    is_right = np.array(agreement(heard, [word for _, word in said]))
    confidences = np.array([float(fields[5]) for fields in ctm])
    show("Mean confidence", confidences.mean(), "The share of right words", is_right.mean())
    show("NCE of the confidences", normalised_cross_entropy(confidences, is_right))


def show_accuracy(work: Path, name: str, sample: Sample, ctm: list[list[str]]) -> None:
    """Print the errors on the joined file, beside those on its utterances by the same command and by the recipe."""
    errors = sample.errors_of_ctm(ctm)
    files = [sample.folder / f"{number}.wav" for number in range(len(sample.starts))]
    _, singly = transcribe(work / "model", files, sample.folder / "out")
    show("Errors", errors, "The utterances one by one", sample.errors_of_ctm(singly))
    fused = read_transcripts(work / f"hypotheses/fused.{name}.txt")
    show("Errors", errors, "The recipe", sample.errors(" ".join(" ".join(fused[key]) for key in sample.starts)))


def show_speed(work: Path, sample: Sample, peer: list[object]) -> list[list[str]]:
    """Print the medians of time and errors over rounds in which we and the peer take turns, and return our CTM."""
    ours = []
    theirs: dict[str, list[Cost]] = {settings: [] for settings in _PEER_NAMES if peer}
    for _ in range(_ROUNDS):
        cost, ctm = transcribe(work / "model", [sample.joined], sample.folder / "out")
        ours.append(cost)
        for settings, costs in theirs.items():
            costs.append(measure(*peer, settings, sample.joined))
    show("Processor seconds", median_seconds(ours), "The audio's length", soundfile.info(sample.joined).duration)
    for settings, costs in theirs.items():
        name = _PEER_NAMES[settings]
        show("Processor seconds", median_seconds(ours), name, median_seconds(costs))
        show("Errors", sample.errors_of_ctm(ctm), name, statistics.median(sample.errors(cost.log) for cost in costs))
    return ctm


def median_seconds(costs: list[Cost]) -> float:
    return statistics.median(cost.processor_seconds for cost in costs)


def show_first_words(work: Path, sample: Sample, peer: list[object]) -> None:
    """Print the time to the first words of a short file, beside faster-whisper's."""
    short = sample.repeated(_FIRST_SECONDS)
    ours: list[object] = [ROOT / "bin/asrboost", "transcribe", work / "model", short]
    rounds = [(seconds_to_first_words(ours), seconds_to_first_words([*peer, "lean", short])) for _ in range(_ROUNDS)]
    our_median, their_median = map(statistics.median, zip(*rounds, strict=True))
    show(f"Seconds to the first words of {_FIRST_SECONDS} s", our_median, _PEER_NAMES["lean"], their_median)


def show_memory(model: Path, sample: Sample, minutes: float) -> None:
    """Print the memory for a long file, beside that for a tenth of it."""
    long, _ = transcribe(model, [sample.repeated(60 * minutes)], sample.folder / "out")
    short, _ = transcribe(model, [sample.repeated(6 * minutes)], sample.folder / "out")
    show(f"Memory for {minutes:g} minutes, in MB", long.megabytes, f"{minutes / 10:g} minutes", short.megabytes)


@click.command(help=__doc__)
@click.option("--set", "name", default="test", help="Take the speech from this set.")
@click.option("--minutes", default=10.0, help="Join so many minutes of it.")
@click.option("--long-minutes", default=120.0, help="Compare the memory for this length with that for a tenth of it.")
@click.argument("work", type=click.Path(exists=True, path_type=Path))
def main(name: str, minutes: float, long_minutes: float, work: Path) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as scratch:
        sample = draw_sample(work / "data" / name, minutes, Path(scratch))
        has_whisper = (work / "exp/adapted_8bit/quantised.json").exists()
        peer = convert_for_peer(work / "exp/adapted", sample.folder / "peer") if has_whisper else []
        ctm = show_speed(work, sample, peer)
        if peer:
            show_first_words(work, sample, peer)
        show_accuracy(work, name, sample, ctm)
        show_words(work, work / "data" / name, sample, ctm)
        if long_minutes:
            show_memory(work / "model", sample, long_minutes)


if __name__ == "__main__":
    main()
