"""The files that people have, in each layout."""

import gc
import gzip
import json
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile

from asrboost.features.audio import read_audio
from asrboost.features.conversion import convert
from asrboost.kaldi.datadir import DataDir, read_speakers
from asrboost.kaldi.transcripts import read_transcripts

from support import put

SAID = ['"Open", she said, twice', "Ça va; très bien"]


def tone(rate, seconds=1.0):
    return 0.3 * np.sin(2 * np.pi * 440 * np.arange(int(rate * seconds)) / rate)


def record(name, seconds=1.0, rate=16000):
    soundfile.write(put(name, ""), tone(rate, seconds), rate)


def utterances(folder="out"):
    """Return each utterance's text, speaker and seconds, in the order of the texts."""
    data = DataDir(Path(folder))
    found = []
    for key, words in read_transcripts(f"{folder}/text").items():
        samples, rate = read_audio(key, data.recording(key))
        found.append((" ".join(words), data.speakers[key], round(len(samples) / rate, 2)))
    speakers = list(read_speakers(Path(folder, "utt2spk")).values())
    assert speakers == sorted(speakers)
    return sorted(found)


def quoted(text):
    return '"' + text.replace('"', '""') + '"'


TABLES = {
    "validated.tsv": "client_id\tpath\tsentence\tup_votes\nzed\tu1.mp3\t{0}\t2\nann\tu2.mp3\t{1}\t0\n",
    "metadata.csv": "Recorded in May\nfile_name,transcription,speaker_id\nclips/u1.wav,{2},zed\nclips/u2.wav,{1},ann\n",
    "sheet.csv": "sep=;\nSpeaker;Datei;Was gesagt wurde;\nzed;C:\\Ton\\u1.wav;{2};\n;;;\nann;C:\\Ton\\u2.wav;{3};\n",
    "export.txt": "Audio\tSpeaker\tText\nu1\tzed\t{2}\nu2\tann\t{1}\n",
    "metadata.jsonl": '{{"file_name": "clips/u1.wav", "text": {4}, "speaker": "zed"}}\n'
    '{{"file_name": "/elsewhere/u2.wav", "text": "{1}", "speaker": "ann"}}\n',
}
FORMS = {
    "plain": str.encode,
    "a BOM and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "blank lines": lambda text: text.replace("\n", "\n\n").rstrip().encode(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_read_by_its_columns(stage, name, form):
    for stem in ("u1", "u2"):
        record(f"corpus/clips/{stem}.wav")
    table = put(f"corpus/{name}", FORMS[form](TABLES[name].format(*SAID, *map(quoted, SAID), json.dumps(SAID[0]))))
    for source in ("corpus", table):
        stage("import-data", source, "out")
        assert utterances() == [(SAID[0], "zed", 1), (SAID[1], "ann", 1)]


def test_ljspeech_gives_its_spelt_out_text_though_a_quotation_is_left_open(stage):
    for stem in ("LJ001-0001", "LJ001-0002"):
        record(f"corpus/wavs/{stem}.wav")
    put("corpus/metadata.csv", 'LJ001-0001|"In 1 day|"In one day\nLJ001-0002|it ends."|it ends."\n')
    stage("import-data", "corpus", "out")
    assert read_transcripts("out/text") == {"LJ001-0001": ['"In', "one", "day"], "LJ001-0002": ["it", 'ends."']}


def test_transcripts_beside_the_audio_take_their_speakers_from_the_folders(stage):
    for name, text in (("Ann Lee/1.txt", "one\ntwo"), ("zed/1.lab", "three"), ("zed/2.txt", ""), ("zed/lost.txt", "x")):
        put(f"corpus/{name}", text)
    for name in ("Ann Lee/1.wav", "zed/1.FLAC", "zed/2.wav", "zed/untold.wav"):
        record(f"corpus/{name}")
    put("corpus/zed/._1.wav", "")
    said = stage("import-data", "--max-lost", 0.5, "corpus", "out").err
    assert utterances() == [("one two", "Ann_Lee", 1), ("three", "zed", 1)]
    assert all(name in said for name in ("zed/2.txt", "lost.txt", "untold.wav"))


def test_librispeech_keeps_its_ids_and_parts(stage):
    for part, speaker in (("train-clean-100", 19), ("dev-clean", 84)):
        record(f"corpus/{part}/{speaker}/7/{speaker}-7-0000.flac")
        put(f"corpus/{part}/{speaker}/7/{speaker}-7.trans.txt", f"{speaker}-7-0000 GO ON\n")
    said = stage("import-data", "corpus", "out").err
    assert Path("out/dev/utt2spk").read_text() == "84-7-0000 84\n" and utterances("out/train") == [("GO ON", "19", 1)]
    assert "dev is too small" in said and "1 of dev's 1 sentences are also in train" in said


LONG_GRID = """File type = "ooTextFile"
Object class = "TextGrid"
xmin = 0
xmax = 4
tiers? <exists>
size = 2
item []:
    item [1]:
        class = "TextTier"
        name = "marks"
        xmin = 0
        xmax = 4
        points: size = 1
        points [1]:
            number = 1.5
            mark = "cough"
    item [2]:
        class = "IntervalTier"
        name = "ann"
        xmin = 0
        xmax = 4
        intervals: size = 3
        intervals [1]:
            xmin = 0
            xmax = 0.5
            text = ""
        intervals [2]:
            xmin = 0.5
            xmax = 1.5
            text = "A & B"
        intervals [3]:
            xmin = 2
            xmax = 4
            text = "say ""12""
again"
"""
RECORDING = {"id": "talk", "sources": [{"type": "file", "channels": [0], "source": "talk.wav"}]}
SPANS = [("A & B", 0.5, 1), ('say "12" again', 2, 2)]
SUPERVISIONS = [
    {"id": f"s{start}", "recording_id": "talk", "start": start, "duration": length, "text": text, "speaker": "ann"}
    for text, start, length in SPANS
]


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.mark.parametrize(
    "files",
    [
        {
            "talk.srt": "1\n00:00:00,500 --> 00:00:01,500\n<i>A & B</i>\n\n2\n00:00:01,500 --> 00:00:02,000\n[music]\n"
            '3\n00:00:02,000 --> 00:00:04,000\nsay "12"\nagain\n'
        },
        {
            "talk.en.vtt": "WEBVTT\n\nNOTE a note\n\nfirst\n00:00.500 --> 00:01.500 align:start\n<v ann>A &amp; B\n\n"
            'second\n00:02.000 --> 00:04.000\n<v ann>say "12"<00:03.000> again</v>\n'
        },
        {"talk.TextGrid": LONG_GRID.encode("utf-16")},
        {
            "manifest.json": lines(
                {"audio_filepath": "talk.wav", "offset": start, "duration": length, "text": text, "speaker": "ann"}
                for text, start, length in SPANS
            )
        },
        {
            "recordings.jsonl.gz": gzip.compress(lines([RECORDING]).encode()),
            "supervisions.jsonl.gz": gzip.compress(lines(SUPERVISIONS).encode()),
        },
        {
            "cuts.jsonl": lines(
                {"id": "c", "start": part["start"], "recording": RECORDING, "supervisions": [part | {"start": 0}]}
                for part in SUPERVISIONS
            )
        },
    ],
)
def test_each_cue_of_a_long_recording_is_a_segment(stage, files):
    record("corpus/talk.wav", 4)
    for name, content in files.items():
        put(f"corpus/{name}", content)
    stage("import-data", "corpus", "out")
    speaker = "talk" if "talk.srt" in files else "ann"
    assert utterances() == [(text, speaker, length) for text, _, length in SPANS]
    assert [line.split()[2] for line in Path("out/segments").read_text().splitlines()] == ["0.500", "2.000"]


def encode(name, codec, rate, channels):
    with av.open(str(put(name, "")), "w") as container:
        stream = container.add_stream(codec, rate=rate, layout="stereo")
        frame = av.AudioFrame.from_ndarray(np.array(channels, np.float32), format="fltp", layout="stereo")
        frame.sample_rate = rate
        container.mux([*stream.encode(frame), *stream.encode(None)])


def test_any_audio_becomes_one_channel_at_one_rate_and_the_originals_stay(stage):
    encode("corpus/a.m4a", "aac", 44100, [0 * tone(44100), tone(44100)])
    encode("corpus/b.mp3", "mp3", 48000, [tone(48000), tone(48000)])
    soundfile.write("corpus/c.wav", np.column_stack([tone(8000), -tone(8000)]), 8000)
    record("corpus/d.wav")
    put("corpus/e.mp3", "damaged")
    put("corpus/f.mp4", "ffconcat version 1.0\nfile d.wav\n")
    for stem in "abcdef":
        put(f"corpus/{stem}.txt", stem)
    before = {path: path.read_bytes() for path in Path("corpus").iterdir()}
    said = stage("import-data", "--max-lost", 0.4, "corpus", "out").err
    assert said.count("resampled") == 1 and "cannot decode corpus/e.mp3" in said and "corpus/f.mp4" in said
    data = DataDir(Path("out"))
    for key in "abcd":
        samples, rate = read_audio(key, data.recording(key))
        assert rate == 16000 and abs(len(samples) - rate) < 1000 and samples.std() > 3000
        assert np.abs(np.fft.rfft(samples, rate)).argmax() == 440
    assert data.recording("d").target == str(Path("corpus/d.wav").absolute())
    assert before == {path: path.read_bytes() for path in Path("corpus").iterdir()}


def test_a_title_that_is_not_utf8_does_not_stop_the_conversion():
    with soundfile.SoundFile("a.wav", "w", 8000, 1) as sink:
        sink.title = "Cafe"
        sink.write(tone(8000))
    Path("a.wav").write_bytes(Path("a.wav").read_bytes().replace(b"Cafe", "Café".encode("latin-1")))
    convert(Path("a.wav"), Path("a.flac"), 16000, None)
    assert soundfile.info("a.flac").frames == 16000


def test_the_resamplers_of_converted_files_do_not_pile_up():
    record("a.wav", 0.1, 48000)
    gc.disable()
    try:
        for _ in range(150):
            convert(Path("a.wav"), Path("a.flac"), 16000, None)
        assert sum(type(thing) is av.filter.Graph for thing in gc.get_objects()) < 75
    finally:
        gc.enable()


@pytest.mark.parametrize(("speakers", "grouping"), [(10, "speaker"), (1, "recording")])
def test_a_split_is_by_speaker_where_there_are_several(stage, speakers, grouping):
    for index in range(20):
        record(f"corpus/s{index % speakers}/u{index}.wav", 0.2)
        put(f"corpus/s{index % speakers}/u{index}.txt", f"word{index}")
    assert f"dev and test are split off by {grouping}" in stage("import-data", "--split", "corpus", "out").err
    parts = [utterances(f"out/{name}") for name in ("train", "dev", "test")]
    assert list(map(len, parts)) == [16, 2, 2]
    assert sum(len({speaker for _, speaker, _ in part}) for part in parts) == (10 if speakers > 1 else 20)
    stage("import-data", "--split", "out/train", "again")
    assert sum(len(utterances(f"again/{name}")) for name in ("train", "dev", "test")) == 16


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("notes.txt", "nothing", "no audio with transcripts"),
        ("u.srt", "1\n00:00 --> soon\nA\n", "u.srt:2: expected times"),
        ("u.TextGrid", LONG_GRID[:500], "u.TextGrid is not a whole TextGrid"),
        ("m.csv", 'file,text\nu.wav,"A, B\nu.wav,C\n', "m.csv:2: a quoted cell"),
        ("m.csv", "text,file\nA, B,u.wav\nC,u.wav\n", "m.csv:2: the row has more cells"),
        ("m.csv", "file,text,start\nu.wav,A,soon\n", "m.csv:2: 'soon' is no time"),
        ("m.csv", "file,text\nv.wav,A\n", "cannot find the audio of 'v.wav'"),
        ("m.csv", "file,text\nu.wav,très\n".encode("latin-1"), "--encoding"),
    ],
)
def test_a_fault_is_named_and_nothing_is_written(stage, name, content, cause):
    record("corpus/u.wav")
    put(f"corpus/{name}", content)
    stage("import-data", "corpus", "out", fails=cause)
    assert not Path("out").exists()
