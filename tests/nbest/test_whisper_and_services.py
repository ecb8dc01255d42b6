"""The output of Whisper's programs, of the services and of the k2 toolkits, with the fields that their makers write."""

import json
from pathlib import Path

import pytest

from support import put

SEGMENTS = [
    {"id": 1, "seek": 0, "start": 0.0, "end": 1.5, "text": " Open the gate.", "tokens": [1], "avg_logprob": -0.3},
    {"id": 2, "seek": 0, "start": 1.5, "end": 3.0, "text": " Shut it.", "tokens": [2], "avg_logprob": -0.4},
]
SAID = "Open the gate. Shut it."


def cpp(*texts, **params):
    segments = [{"offsets": {"from": 0, "to": 10}, "text": text} for text in texts]
    return {"systeminfo": "AVX = 1", "params": params, "transcription": segments}


def deepgram(*channels):
    channels = [{"alternatives": [{"transcript": text, "confidence": 0.9} for text in texts]} for texts in channels]
    return {"metadata": {"request_id": "a-b"}, "results": {"channels": channels}}


def live(text, start, is_final, channels=(0, 1)):
    channel = {"alternatives": [{"transcript": text}]}
    return {"type": "Results", "channel_index": channels, "start": start, "is_final": is_final, "channel": channel}


def assembly(status, **more):
    return {"id": "5551-f677", "audio_url": "https://example.com/a.wav", "status": status, "text": SAID, **more}


def sherpa(text, **more):
    return {"text": text, "tokens": list(text), "timestamps": [], **more}


def amazon(**more):
    return {"jobName": "j", "status": "COMPLETED", "results": {"transcripts": [{"transcript": SAID}], **more}}


def write(name, records):
    if isinstance(records, tuple):
        return put(name, "".join(json.dumps(record) + "\n" for record in records))
    return put(name, json.dumps(records, indent=1))


def imported(stage, *arguments):
    stage("import-nbest", *arguments, "nbest")
    return Path("nbest/text").read_text().splitlines()


@pytest.mark.parametrize(
    "records",
    [
        {"text": f" {SAID}", "segments": SEGMENTS, "language": "en"},
        {"segments": [{"start": 0, "end": 1, "text": item["text"].strip()} for item in SEGMENTS], "word_segments": []},
        SEGMENTS,
        tuple(SEGMENTS),
        cpp(" Open the ga", "te.", " [BLANK_AUDIO]", " Shut it."),
        {"text": SAID},
        {"text": SAID, "usage": {"type": "duration", "seconds": 3}},
        {"task": "transcribe", "language": "english", "duration": 3.0, "text": SAID, "words": []},
        ({"type": "transcript.text.delta", "delta": "Op"}, {"type": "transcript.text.done", "text": SAID}),
        deepgram([SAID]),
        (live("Oh", 0, False), live("Open the gate.", 0, True), live("Shut it.", 2, True), {"type": "Metadata"}),
        assembly("completed", words=[{"text": "Open", "channel": None}], dual_channel=None),
        sherpa(SAID, lang="", emotion=""),
        sherpa(SAID, segment=0, is_final=False),
        (
            sherpa("Oh", segment=0, is_final=False),
            sherpa("Open the gate.", segment=0, is_final=True),
            sherpa("Shut it.", segment=1, is_final=True),
            sherpa("", segment=2, is_final=False),
        ),
        amazon(channel_labels={"channels": [{"channel_label": "ch_0"}]}),
    ],
)
def test_a_recordings_result_is_one_hypothesis(stage, records):
    file = write("lists/u.wav.json", records)
    assert imported(stage, "lists") == [f"u-1 {SAID}"]
    assert imported(stage, "--references", put("ref", f"talk {SAID}\n"), file) == [f"talk-1 {SAID}"]


def test_segments_that_count_from_one_again_are_another_recordings(stage):
    assert imported(stage, write("lists", tuple(2 * SEGMENTS))) == [f"0000001-1 {SAID}", f"0000002-1 {SAID}"]


def test_deepgrams_alternatives_keep_their_order(stage):
    assert imported(stage, write("lists", deepgram(["b", "a"]) | {"id": "u"})) == ["u-1 b", "u-2 a"]


def test_whispers_other_outputs_may_lie_beside_its_json(stage):
    write("lists/u.json", {"text": SAID, "segments": SEGMENTS})
    for name in ("u.txt", "u.srt", "u.vtt", "u.tsv", "u.wav"):
        put(f"lists/{name}", "start\tend\ttext\n")
    assert imported(stage, "lists") == [f"u-1 {SAID}"]


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        (assembly("processing"), "status 'processing'"),
        (assembly("error", error="Download failed"), "status 'error'"),
        ({"err_code": "INVALID_AUTH", "err_msg": "No."}, "INVALID_AUTH"),
        ({"request_id": "9a1c-77"}, "Deepgram gave no result"),
        (amazon() | {"status": "FAILED"}, "status 'FAILED'"),
        ({"RecognitionStatus": "Error", "DisplayText": "Oops"}, "status 'Error'"),
        ([], "holds no result"),
        ((), "holds no result"),
    ],
)
def test_a_failed_result_is_named_and_gives_no_words(stage, records, cause):
    write("lists/bad.json", records)
    write("lists/good.json", {"text": "A"})
    said = stage("import-nbest", "--max-lost", 0.5, "lists", "nbest").err
    assert cause in said and "lists/bad.json" in said
    assert Path("nbest/text").read_text() == "good-1 A\n"


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        (deepgram(["a"], ["b"]), "several channels"),
        (live("a", 0, True, (1, 2)), "several channels"),
        (assembly("completed", words=[{"channel": "1"}, {"channel": "2"}]), "several channels"),
        (assembly("completed", multichannel=True, audio_channels=2), "several channels"),
        (amazon(channel_labels={"channels": [{}, {}]}), "several channels"),
        ((live("a", 0, True), live("b", 1, False)), "end in an interim one"),
        ((sherpa("A", segment=0, is_final=False), sherpa("A B", segment=0, is_final=False)), "end in a partial one"),
        (cpp(" Hello", translate=True), "translation"),
        ({"error": {"message": "Invalid file format."}}, "report of an error"),
        ({"results": [{"type": "word", "alternatives": [{"content": "a"}]}]}, "no other known format"),
        ({"results": [{"text": "a"}]}, "no other known format"),
        ({"results": {"utterances": {"text": "a"}}}, "no other known format"),
        ({"alternatives": [{"transcript": "a"}]}, "no other known format"),
        ({"nbest": [{"sentence": "a"}]}, "no other known format"),
    ],
)
def test_what_cannot_be_one_speakers_final_words_is_refused(stage, records, cause):
    said = stage("import-nbest", write("lists", records), "nbest", fails=cause).err
    assert "lists:" in said and not Path("nbest").exists()


def test_icefalls_recogs_give_hypotheses_and_references(stage):
    lines = ["u-0:\tref=['A', \"IT'S\"]", "u-0:\thyp=['A', 'ITS']", "u-0:\ttimestamp_hyp=[0.1]", "v-1:\tref=B C"]
    recogs = put("recogs.txt", "\n".join([*lines, "v-1:\thyp=[]\n"]))
    assert imported(stage, recogs) == ["u-0-1 A ITS", "v-1-1"]
    stage("import-text", recogs, "data")
    assert Path("data/text").read_text() == "u-0 A IT'S\nv-1 B C\n"
    stage("import-nbest", put("cut", "\n".join(lines)), "none", fails="cut:4: v-1 has a reference and no hypothesis")
    stage("import-nbest", put("cut", "u:\thyp=['A', 'I"), "none", fails="cut:1: the words are not a whole")


def test_plain_ids_and_words_are_told_from_prose(stage):
    assert imported(stage, put("hyp", "utt1 A B\nutt2\n")) == ["utt1-1 A B", "utt2-1"]
    assert imported(stage, put("decode/text", "one A B\n").parent) == ["one-1 A B"]
    references = put("ref", "one A\ntwo B\n")
    assert imported(stage, "--references", references, put("hyp", "one A\ntwo C\n")) == ["one-1 A", "two-1 C"]
    assert imported(stage, "--references", references, put("hyp", "one-2 B\none-1 A\n")) == ["one-1 A", "one-2 B"]


@pytest.mark.parametrize(
    "text",
    [
        "Open the gate.\n",
        "1\n00:00:00,000 --> 00:00:01,500\nu2\n",
        "start\tend\ttext\n0\t1500\tOpen\n",
        "utt1 1 0.10 0.25 OPEN\n",
        "utt1 audio/utt1.wav\n",
        "utt1,open the gate\n",
        "OPEN THE GATE (utt1)\n",
    ],
)
def test_other_text_is_not_taken_for_ids_and_words(stage, text):
    stage("import-nbest", put("hyp", text), "nbest", fails="nor any other format of lists that is known")


@pytest.mark.parametrize(
    ("parts", "found"),
    [
        ('{"ctc": "tensor(-0.25)", "lm": -1}', ["ctc", "lm"]),
        ("{'ctc': np.float32(-0.25)}", ["ctc"]),
        ("ctc=-0.25", None),
    ],
)
def test_parts_of_a_score_are_read_or_named(stage, parts, found):
    for name, line in (("text", "A"), ("score", "-1"), ("scores", parts)):
        put(f"decode/1best_recog/{name}", f"u {line}\n")
    said = stage("import-nbest", "decode", "nbest").err
    assert Path("nbest/parts.txt").read_text().split() == found if found else "scores is left out" in said
