"""Lists and references as other recognisers and services write them."""

import gzip
import json
import math
from pathlib import Path

import pytest

from asrboost.kaldi.transcripts import read_transcripts
from asrboost.nbest.extras import read_extras
from asrboost.nbest.folder import read_nbest
from asrboost.text.hot_words import HotWords
from asrboost.text.language import Language
from asrboost.text.numerals import spell_numerals
from asrboost.text.repeats import without_loop
from asrboost.text.style import Style, common_style

from support import put

TEXTS = ["A B", "A C"]
BY_RANK = [0, -math.log(2)]
ALTERNATIVES = {"alternatives": [{"transcript": "A B", "confidence": 0.9}, {"transcript": "A C"}]}
AZURE = [{"Confidence": 0.9, "Lexical": "a b", "Display": text} for text in TEXTS]


def imported(stage, source, *options):
    stage("import-nbest", *options, source, "nbest")
    return {
        item.utterance: (list(map(" ".join, item.sentences)), (-item.ac_costs).tolist())
        for item in read_nbest(Path("nbest"))
    }


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize(
    ("name", "content", "scores"),
    [
        (
            "nemo.json",
            {"audio_filepath": "/x/u.wav", "pred_text": "A B", "beams": [["A B", -1], ["A C", -2]]},
            [-1, -2],
        ),
        ("hypr.json", [{"utt_id": "u", "ref": "A", "hyps": TEXTS, "score": [-1, -2], "ctc_score": [-3, -4]}], [-1, -2]),
        ("mlm.json", {"u": {"hyp_2": {"score": -2, "text": "A C"}, "hyp_1": {"score": -1, "text": "A B"}}}, [-1, -2]),
        ("hyporadise.json", [{"input": TEXTS, "output": "A"}], BY_RANK),
        (
            "vosk/u.json",
            {"alternatives": [{"confidence": 9, "text": " A B"}, {"confidence": 8, "text": "A C"}]},
            [9, 8],
        ),
        ("google/u.wav.json", {"results": [ALTERNATIVES, {"alternatives": [{}]}]}, BY_RANK),
        ("long/u.json", {"name": "7", "done": True, "response": {"results": [ALTERNATIVES]}}, BY_RANK),
        ("speakers/u.json", {"results": [ALTERNATIVES, {"alternatives": [{"words": [{"word": "A"}]}]}]}, BY_RANK),
        ("stream/u.json", {"results": [ALTERNATIVES | {"stability": 0.1}, ALTERNATIVES]}, BY_RANK),
        ("split.json", [{"input1": "A B", "input2": ["A C"], "output": "A"}], BY_RANK),
        ("split.json", [{"input1": "A B", "input2": "A C. A B. A C.", "output": "A"}], BY_RANK),
        ("split.json", [{"input1": "A B", "input2": "A C\nA B", "output": "A"}], BY_RANK),
        ("azure/u.json", {"RecognitionStatus": "Success", "Id": "f00d", "NBest": AZURE}, BY_RANK),
        ("batch/u.json", {"source": "s", "recognizedPhrases": [{"channel": 0, "nBest": AZURE}]}, BY_RANK),
        ("amazon/u.json", {"jobName": "j", "results": {"transcripts": [], "segments": [ALTERNATIVES]}}, BY_RANK),
    ],
)
def test_each_kind_of_json_is_known_by_its_fields(stage, name, content, scores, indent):
    put(name, json.dumps(content, indent=indent))
    found = imported(stage, Path(name).parts[0], "--references", put("refs", "u A B\n"))
    assert found == {"u": (TEXTS, pytest.approx(scores))}


@pytest.mark.parametrize(
    ("name", "content", "scores"),
    [
        ("wenet", "wav u\ncandidate -1 A B\ncandidate -2.5 A C\n", [-1, -2.5]),
        ("nemo.tsv", "A B\t-1\nA C\t-2.5\n", [-1, -2.5]),
        ("nemo.tsv", "A B\t-1E+00\nA C\t-2.5\n", [-1, -2.5]),
        ("nemo.tsv", '"A B"\t"-1"\n"A C"\t"-2.5"\n', [-1, -2.5]),
        ("srilm/u.nbest", "-8 -1 2 <s> A B </s>\n-16 -1 2 A C\n", [-2 * math.log(10), -3 * math.log(10)]),
        ("srilm/u", "NBestList1.0\n(-10) A B\n(-20) A -pau- C\n", [-1.02395, -2.0479]),
        (
            "srilm/u",
            "NBestList2.0\n(-10) A ( st: 0 et: 0.5 g: -1 a: -2 ) ah ( st: 0 et: 0.5 g: 0 a: 0 ) "
            "B ( st: 0.5 et: 1 g: -1 a: -2 )\n(-20) A ( st: 0 et: 0.5 g: -1 a: -2 ) C ( st: 0.5 et: 1 g: -1 a: -2 )\n",
            [-1.02395, -2.0479],
        ),
    ],
)
def test_each_kind_of_text_is_known_by_its_first_line(stage, name, content, scores):
    put(name, content)
    found = imported(stage, Path(name).parts[0], "--references", put("refs", "u A B\n"))
    assert found == {"u": (TEXTS, pytest.approx(scores, abs=1e-4))}


def test_a_responses_pieces_are_joined(stage):
    put("google/u.json", json.dumps({"results": [ALTERNATIVES, ALTERNATIVES]}))
    assert imported(stage, "google")["u"][0] == ["A B A B", "A B A C", "A C A B", "A C A C"]


@pytest.mark.parametrize("written", [repr, json.dumps, lambda result: json.dumps(result, indent=2)])
def test_vosks_stream_loses_its_partial_results_and_adds_its_scores(stage, written):
    stream = [
        {"partial": ""},
        {"alternatives": [{"confidence": 20, "text": "it's"}, {"confidence": 15, "text": "its"}]},
        {"partial": "he", "partial_result": []},
        {"alternatives": [{"confidence": 9, "text": "here"}, {"confidence": 8, "text": "hair"}]},
        {"alternatives": [{"confidence": 1, "text": ""}]},
    ]
    put("vosk/u.txt", "".join(f"{written(result)}\n" for result in stream))
    assert imported(stage, "vosk") == {"u": (["it's here", "it's hair", "its here", "its hair"], [30, 29, 25, 24])}


@pytest.mark.parametrize(
    ("name", "content", "text"),
    [
        ("wenet", "wav u\n", ""),
        ("google/u.json", '{"totalBilledTime": "2s", "requestId": "5"}', ""),
        ("google/u.json", '{"metadata": {"totalBilledDuration": "2s"}}', ""),
        ("vosk/u.json", '{"result": [], "text": "A"}\n{"text": "B"}\n', "A B"),
        ("nemo.json", '{"audio_filepath": "u.wav", "pred_text_small": "A B"}', "A B"),
    ],
)
def test_silence_or_a_single_result_is_a_list_of_one(stage, name, content, text):
    put(name, content)
    assert imported(stage, Path(name).parts[0]) == {"u": ([text], [0])}


def test_googles_batch_names_its_lists_for_the_audio_and_loses_a_file_that_failed(stage):
    transcript = {"transcript": {"results": [ALTERNATIVES]}}
    results = {
        "gs://b/Talk_1.wav": {"inlineResult": transcript},
        "gs://b/v.flac": transcript,
        "gs://b/w.wav": {"error": {"code": 3}},
    }
    put("batch.json", json.dumps({"name": "7", "done": True, "response": {"results": results}}))
    found = imported(stage, "batch.json", "--max-lost", "0.5")
    assert {key: texts for key, (texts, _) in found.items()} == {"Talk_1": TEXTS, "v": TEXTS}


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"name": "7", "metadata": {}}, "once it is done"),
        ({"error": {"code": 400}}, "report of an error"),
        ({"results": {"gs://b/u.wav": {"cloudStorageResult": {"uri": "gs://b/u.json"}}}}, "Download the results"),
        ({"results": [ALTERNATIVES | {"channelTag": tag} for tag in (1, 2)]}, "several channels"),
        ({"partial": "A"}, "end in a partial one"),
        ({"input1": "A B", "input2": "A C A D A E"}, "where each hypothesis ends"),
        ({"input1": "MR. B", "input2": "MR. C. MR. D."}, "where each hypothesis ends"),
        ({"audio_filepath": "u.wav", "pred_text_a": "A", "pred_text_b": "B"}, "output of one model"),
    ],
)
def test_output_without_a_clear_result_is_refused_with_the_remedy(stage, record, message):
    stage("import-nbest", put("lists.json", json.dumps(record)), "nbest", fails=message)
    assert not Path("nbest/text").exists()


def test_espnets_text_without_special_tokens_is_preferred(stage):
    put("esp/1best_recog/text", "u <eng><asr><notimestamps> A B\n")
    put("esp/1best_recog/text_nospecial", "u A B\n")
    put("esp/1best_recog/score", "u tensor(-1.5000, device='cuda:0')\n")
    assert imported(stage, "esp") == {"u": (["A B"], [-1.5])}


def test_a_mixed_cut_gives_what_is_heard_in_the_order_of_time(stage):
    def track(text, offset):
        return {"cut": {"id": text, "supervisions": [{"id": text, "start": 0.5, "text": text}]}, "offset": offset}

    padding = {"cut": {"id": "pad", "duration": 1}, "type": "PaddingCut", "offset": 4}
    cut = {"id": "u", "tracks": [track("B", 2), track("A", 0), track("C", 1) | {"mute": True}, padding]}
    Path("cuts.jsonl.gz").write_bytes(gzip.compress(json.dumps(cut).encode()))
    stage("import-text", "cuts.jsonl.gz", "out")
    assert read_transcripts("out/text") == {"u": ["A", "B"]}


@pytest.mark.parametrize(
    ("content", "message"),
    [('{"id": "u", "recording_id": "r"}', 'supervision with no "text"'), ("u\xa0A\xa0B\nv C\n", "no-break")],
)
def test_a_reference_whose_words_cannot_be_found_is_refused(stage, content, message):
    stage("import-text", put("refs", content), "out", fails=message)
    assert not Path("out/text").exists()


def test_pasted_hot_words_match_despite_their_spaces_and_accents(tmp_path):
    path = tmp_path / "hot"
    path.write_text("Cafe\u0301\xa0Nord\n", encoding="utf-8")
    assert HotWords(str(path)).found_in(["AT", "CAFÉ", "NORD"]) == {("café", "nord"): 1}


def test_lists_without_ids_must_be_as_many_as_the_references(stage):
    references = ("--references", put("refs", "u A\nv A\n"))
    put("one.json", json.dumps([{"input": TEXTS}]))
    stage("import-nbest", *references, "one.json", "nbest", fails="1 lists without ids, for 2 references")
    stage("import-nbest", *references, put("odd.tsv", "A\t-1\n" * 3), "nbest", fails="as many lines for each")


def test_the_parts_of_espnets_scores_and_further_json_fields_become_columns(stage):
    for rank, text in enumerate(TEXTS, 1):
        put(f"esp/{rank}best_recog/text", f"u {text}\n")
        put(f"esp/{rank}best_recog/score", f"u tensor(-{rank}.0)\n")
        put(f"esp/{rank}best_recog/scores", f"u {{'decoder': tensor(-{rank}., device='cuda:0'), 'ctc': -0.5}}\n")
    hyps = [{"text": "A B", "score": -1, "decoder": -1, "ctc": -0.5, "rare": 1}]
    hyps.append({"text": "A C", "score": -2, "scores": {"decoder": -2, "ctc": -0.5}})
    for source in ("esp", put("own.jsonl", json.dumps({"id": "u", "hyps": hyps}))):
        imported(stage, source)
        extras = read_extras(Path("nbest"))
        assert (extras.part_names, extras.parts) == (["ctc", "decoder"], {"u-1": [-0.5, -1], "u-2": [-0.5, -2]})


def test_texts_that_become_one_sentence_add_their_probabilities_and_the_original_is_kept(stage):
    texts = {"It’s 22.": 0.3, "Its twenty-two!": 0.25, "its 22": 0.2}
    put("lists", json.dumps({"id": "u", "hyps": [{"text": t, "score": math.log(p)} for t, p in texts.items()]}))
    found = imported(stage, "lists", "--references", put("refs", "u IT IS TWENTY TWO\n"))
    assert found["u"] == (["ITS TWENTY TWO", "IT'S TWENTY TWO"], pytest.approx([math.log(0.45), math.log(0.3)]))
    stage("rescore-nbest", "--original-out", "original", "nbest", "text")
    assert Path("original").read_text() == "u Its twenty-two!\n"


@pytest.mark.parametrize(
    "record",
    [
        {"audio_filepath": "a/u.flac", "duration": 1, "text": "A B", "speaker": "s"},
        {"id": "u", "recording_id": "r", "start": 0, "duration": 1, "text": "A B", "speaker": "s"},
        {"id": "u-7", "type": "MonoCut", "supervisions": [{"id": "u", "text": "A B", "speaker": "s"}]},
    ],
)
def test_references_come_from_manifests(stage, record):
    stage("import-text", put("manifest.jsonl", json.dumps(record) + "\n"), "out")
    assert read_transcripts("out/text") == {"u": ["A", "B"]} and Path("out/utt2spk").read_text() == "u s\n"


@pytest.mark.parametrize(
    ("references", "hypotheses", "style"),
    [
        (["A B"], ["A C"], Style()),
        (["A B"], ["a c"], Style("upper")),
        (["a b <UNK>"], ["Ay, bee."], Style("lower", False, False, "en")),
        (["We had 3 re-runs, sir."], ["we had three reruns sir"], Style("lower", False, True, "en")),
        (["Yes, sir."], ["No, sir."], Style()),
        (["音声 認識"], ["音声 認識。"], Style("keep", False, False, "en")),
    ],
)
def test_the_common_style_takes_away_what_only_one_side_has(references, hypotheses, style):
    assert common_style(references, hypotheses, Language("en")) == style


@pytest.mark.parametrize(("said", "lower"), [("ARE YOU", "ARE YOU TWO"), ("A. B.", "ARE YOU? 2")])
def test_a_mark_that_only_a_runner_up_has_goes_unless_the_references_have_marks(stage, said, lower):
    lists = put("lists.jsonl", json.dumps({"id": "u", "hyps": ["ARE WE", "ARE YOU? 2"]}))
    stage("import-nbest", "--references", put("text", f"u {said}\n"), lists, "out")
    assert read_transcripts("out/text")["u-2"] == lower.split()


def test_references_keep_their_rare_marks_and_tags():
    style = Style("upper", False, False, "en")
    assert style.for_references(["A. B 'EM [noise]"] * 9) == Style()
    assert style.words("Well, [noise] <unk> 2") == ["WELL", "[NOISE]", "<UNK>", "TWO"]


@pytest.mark.parametrize(
    ("text", "language", "spelt"),
    [
        ("6, 8, 0, 2.", "en", "six, eight, zero, two."),
        ("1,204 or 007", "en", "one thousand two hundred four or zero zero seven"),
        ("the 21st of 1984", "en", "the twenty first of nineteen eighty four"),
        ("$3.50 is 2.5%", "en", "three dollars fifty cents is two point five percent"),
        ("at 7:05 or 8:00 on mp3", "en", "at seven oh five or eight o'clock on mp3"),
        ("21 Tage", "de", "einundzwanzig Tage"),
    ],
)
def test_numerals_are_spelt(text, language, spelt):
    assert spell_numerals(text, language) == spelt


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("so " + "thank you " * 30 + "thank god for that", "so thank you thank god for that"),
        ("thank you " * 30 + "thanks you " + "thank you " * 30, "thank you thanks you thank"),
        ("未来は" * 50 + "未來は未来", "未来は未來は未来"),
    ],
)
def test_a_loop_is_cut_though_it_slips_or_ends(text, wanted):
    assert without_loop(text) == wanted


def test_only_an_endless_repetition_is_cut():
    assert without_loop("so " + "thank you " * 30 + "tha") == "so thank you"
    assert without_loop("call " + "nine " * 10) == "call " + "nine " * 10
