"""transcribe and write-model, on a released work folder. Its speech is tones, which no voice detector would pass."""

import io
import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly
from toy import RATE

import asrboost
from asrboost.features.conversion import AudioStream
from asrboost.fusion.weights import read_weights, write_weights
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.rescorer.folder import read_plan, write_plan
from asrboost.transcribe.model_folder import read_model

from support import ROOT, example_of, put, script

RELEASED = ROOT / "tests/stored/74f618f/recipe"
COMMAND = ("transcribe", "--no-detect-voice")
CLIP = "data/test/test0-00.wav"


@pytest.fixture
def said(toy):
    return read_transcripts("data/test/text")["test0-00"]


@pytest.fixture
def work():
    """The released folder, in which klhmm is given a weight. ngram has none."""
    shutil.copytree(RELEASED, "work")
    for path in (Path("work/exp/rescorer", name) for name in ("weights.yaml", "lattice_weights.yaml")):
        weights = read_weights(path)
        write_weights(path, replace(weights, scores=weights.scores | {"klhmm": [0.1, 0, 0, 0, 0, 0, 0]}))


def write_m4a(name, samples, rate):
    with av.open(name, "w") as container:
        stream = container.add_stream("alac", rate, layout="stereo")
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples, np.float32), "fltp", "stereo")
        frame.sample_rate = rate
        container.mux([*stream.encode(frame), *stream.encode(None)])


def joined(keys):
    """Write the utterances with two seconds of silence before each. Return where they begin."""
    parts = [part for key in keys for part in (np.zeros(2 * RATE), soundfile.read(f"data/test/{key}.wav")[0])]
    soundfile.write("joined.wav", np.concatenate(parts), RATE)
    return np.cumsum(list(map(len, parts)))[::2] / RATE


def test_each_utterance_gets_the_words_times_and_confidences_that_the_steps_give_it_alone(toy, work):
    keys = list(read_transcripts("data/test/text"))[:8]
    put("new/wav.scp", "".join(f"{key} data/test/{key}.wav\n" for key in keys))
    script("steps/transcribe.sh", "--nj", 1, "work", "new", "steps")
    wanted = [line.split() for line in Path("steps/ctm").read_text().splitlines()]
    transcriber = asrboost.Transcriber.load("work")
    segments = [segment for key in keys for segment in transcriber.transcribe(f"data/test/{key}.wav", False)]
    words = [word for segment in segments for word in segment.words]
    assert [word.text for word in words] == [fields[4] for fields in wanted]
    assert [word.confidence for word in words] == pytest.approx([float(fields[5]) for fields in wanted], abs=0.05)
    assert [word.start for word in words] == pytest.approx([float(fields[2]) for fields in wanted], abs=0.031)


def test_the_examples_write_a_model_that_can_be_moved_and_all_formats(stage, said):
    shutil.copytree(RELEASED, "work/custom")
    put("work/custom/data/imported/train/text", "".join(f"u{n} {' '.join(said).capitalize()}.\n" for n in range(9)))
    put("work/custom/data/train/utt2spk", "")
    put("work/custom/data/train/style.yaml", "{format: asrboost-style, version: 1, case: upper, punctuation: false}")
    stage(*example_of("write-model"))
    shutil.move("work/custom/model", "moved")
    shutil.rmtree("work/custom")
    shutil.copytree("moved", "work/custom/model")
    samples = resample_poly(soundfile.read(CLIP)[0], 441, 80)
    write_m4a("talk.m4a", [0 * samples, samples], 44100)
    stage(*example_of("transcribe"), "--no-detect-voice", "--format", "txt,srt,vtt,json,ctm")
    text = " ".join(said).capitalize() + "."
    assert Path("out/talk.txt").read_text() == f"{text}\n"
    assert Path("out/talk.srt").read_text().splitlines()[::2] == ["1", text]
    assert Path("out/talk.vtt").read_text().splitlines()[:4:3] == ["WEBVTT", text]
    assert Path("out/talk.ctm").read_text().split()[4::6] == said
    (segment,) = json.loads(Path("out/talk.json").read_text())["segments"]
    assert [word["word"] for word in segment["words"]] == text.split()
    assert all(path.stat().st_mode == Path("out/talk.txt").stat().st_mode for path in Path("moved").rglob("*.*"))


def test_a_scorer_with_no_weight_is_not_stored(stage, said, work):
    stage("write-model", "work", "model")
    assert Path("model/rescorer/klhmm.model").exists() and not Path("model/rescorer/ngram.arpa").exists()
    assert stage(*COMMAND, "model", CLIP).out.split() == said
    stage("write-model", "work", "model")
    stage("write-model", "work", "data", fails="data holds other files")


@pytest.mark.parametrize(("text", "cause"), [("", "text has no words"), ("u1 A\nu2\u00a0B\n", "text:2: the id runs")])
def test_transcripts_that_would_teach_nothing_are_refused(stage, work, text, cause):
    stage("write-model", "--transcripts", put("text", text), "work", "model", fails=cause)
    assert not Path("model").exists()


def test_a_new_model_replaces_only_its_own_files(stage, work):
    put("model/.git/HEAD", "main")
    stage("write-model", "work", "model")
    for name in ("model/README.md", "model/rescorer/old.model", "other/notes.txt"):
        put(name, "words")
    stage("write-model", "work", "model")
    assert [Path("model", name).exists() for name in (".git/HEAD", "README.md", "rescorer/old.model")] == [
        True,
        True,
        False,
    ]
    put("other/model.yaml", "layers: 3")
    stage("write-model", "work", "other", fails="other/model.yaml")
    assert {path.name for path in Path("other").iterdir()} == {"notes.txt", "model.yaml"}


def test_a_work_folder_whose_rescorer_is_newer_than_its_model_serves_itself(stage, work):
    stage("write-model", "work", "work/model")
    assert read_model(Path("work")).plan.folder == Path("work/model/rescorer")
    shutil.copy(RELEASED / "exp/rescorer/weights.yaml", "work/exp/rescorer")
    assert read_model(Path("work")).plan.folder == Path("work/exp/rescorer")


def test_an_encoder_moves_with_its_work_folder(work):
    Path("work/exp/encoder").mkdir()
    write_plan(replace(read_plan(Path("work/exp/rescorer")), encoder=str(Path("work/exp/encoder").absolute())))
    shutil.move("work", "moved")
    assert read_plan(Path("moved/exp/rescorer")).encoder == str(Path("moved/exp/encoder").resolve())


@pytest.mark.parametrize("second_rate", [RATE, 2 * RATE])
def test_files_that_were_joined_or_damaged_are_heard_to_their_end(caplog, second_rate):
    samples = 0.5 * np.sin(np.arange(5 * RATE))
    soundfile.write("one.mp3", samples, RATE)
    soundfile.write("two.mp3", resample_poly(samples, second_rate // RATE, 1), second_rate)
    tag = b"ID3\x04\x00\x00\x00\x00\x00\x40" + bytes(64)
    put("both.mp3", Path("one.mp3").read_bytes() + tag + Path("two.mp3").read_bytes())
    heard = np.concatenate(list(AudioStream(Path("both.mp3"), RATE, None)))
    assert 10 <= len(heard) / RATE < 10.6 and heard[-2 * RATE : -RATE].std() == pytest.approx(samples.std(), rel=0.1)
    assert "both.mp3 is damaged at 5 s" in caplog.text


def test_times_count_from_the_start_of_the_recording(stage, toy):
    starts = joined(list(read_transcripts("data/test/text"))[:9])
    segments = json.loads(stage(*COMMAND, "--format", "json", RELEASED, "joined.wav").out)["segments"]
    assert len(segments) == 9
    assert all(abs(segment["start"] - start) < 0.4 for segment, start in zip(segments, starts, strict=True))


def test_a_bad_file_or_name_costs_that_file_alone(stage, said):
    long_name = 250 * "n"
    for name in (f"{long_name}.wav", f"{long_name}nnn.w", "a.wav", "other/a.wav", "z.wav"):
        put(name, Path(CLIP).read_bytes())
    files = [put("bad.mp3", "no sound"), put("empty.wav", ""), "missing.wav", "data", f"{long_name}nnn.w"]
    files += ["a.wav", "other/a.wav", f"{long_name}.wav", "z.wav"]
    log = stage(*COMMAND, "--out-dir", "out", RELEASED, *files, fails="6 of 9 files failed").err
    assert {path.name for path in Path("out").iterdir()} == {"a.txt", f"{long_name}.txt", "z.txt"}
    assert Path("out/z.txt").read_text().split() == said
    for cause in ("decode bad.mp3", "read missing.wav", "Choose a shorter name", "other/a.wav would replace"):
        assert cause in log


@pytest.mark.parametrize("name", [CLIP, "talk.m4a"])
def test_audio_may_come_from_a_pipe(said, name):
    samples = resample_poly(soundfile.read(CLIP)[0], 6, 1)
    write_m4a("talk.m4a", [samples, -samples], 48000)
    command = [ROOT / "bin/asrboost", *COMMAND, RELEASED, "-"]
    done = subprocess.run(command, input=Path(name).read_bytes(), capture_output=True)
    assert done.stdout.decode().split() == said, done.stderr


def test_text_comes_before_the_audio_has_been_read(toy):
    joined(list(read_transcripts("data/test/text")))
    audio = io.BytesIO(Path("joined.wav").read_bytes())
    seconds = []
    next(asrboost.Transcriber.load(RELEASED).stream(audio, False, lambda done, _: seconds.append(done)))
    assert max(seconds, default=0) < 10 and audio.tell() < len(audio.getvalue()) / 2


def test_several_files_on_stdout_are_told_apart(stage, said):
    lines = stage(*COMMAND, RELEASED, CLIP, "data/test/test0-06.wav").out.splitlines()
    assert lines[0] == "test0-00\t" + " ".join(said) and lines[1].startswith("test0-06\t")
    stage(*COMMAND, "--format", "srt", RELEASED, CLIP, CLIP, fails="Give --out-dir")
    stage(*COMMAND, "--format", "doc", RELEASED, CLIP, fails="there is no format 'doc'")
    stage(*COMMAND, "data", CLIP, fails="data has no model.yaml")


def test_silence_gives_whole_files_with_no_words(stage):
    soundfile.write("quiet.wav", np.zeros(3 * RATE), RATE)
    assert "no speech" in stage("transcribe", "--format", "txt,json", "--out-dir", "out", RELEASED, "quiet.wav").err
    assert not Path("out/quiet.txt").read_text()
    assert json.loads(Path("out/quiet.json").read_text()) == {"name": "quiet", "segments": [], "duration": 3}
