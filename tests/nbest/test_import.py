from pathlib import Path

import pytest

from asrboost.kaldi.transcripts import read_transcripts
from asrboost.text.normalise import normalise

from support import put


def espnet(folder, ranks):
    for rank, lines in enumerate(ranks, 1):
        put(f"{folder}/{rank}best_recog/text", "".join(f"{key} {text}\n" for key, text, _ in lines))
        put(f"{folder}/{rank}best_recog/score", "".join(f"{key} {score}\n" for key, _, score in lines))


def test_espnet_jobs_with_tensors_and_fewer_lists_at_lower_ranks(stage):
    espnet("d", [[("a-3", "X", -1), ("b", "", -2), ("c", "Z", -3)]])
    first = [("a-3", "X", "tensor(-1.5, device='cuda:0')"), ("b", "", "tensor(-2.)")]
    espnet("d/logdir/output.1", [first, [("a-3", "Y", "tensor(-16.99)")]])
    espnet("d/logdir/output.2", [[("c", "Z", -3)]])
    stage("import-nbest", "d", "n")
    assert Path("n/text").read_text() == "a-3-1 X\na-3-2 Y\nb-1\nc-1 Z\n"
    assert Path("n/ac_cost").read_text() == "a-3-1 1.5\na-3-2 16.99\nb-1 2\nc-1 3\n"
    put("d/logdir/output.1/2best_recog/score", "")
    stage("import-nbest", "d", "n", fails="has no finite score for a-3")


def test_json_lines_are_ranked_by_score_then_by_order_and_lose_repeats(stage):
    hyps = (
        '{"text": "B", "score": -2}, {"text": "A", "score": -2}, {"text": "C", "score": 0}, {"text": " C", "score": -1}'
    )
    assert "negate them" in stage("import-nbest", put("l", f'{{"id": 7, "hyps": [{hyps}]}}'), "n").err
    assert Path("n/text").read_text() == "7-1 C\n7-2 B\n7-3 A\n"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('{"id": "b", "hyps": [', "l:2: not JSON"),
        ('{"id": "b c", "hyps": []}', "holds white space"),
        ('{"id": "a", "hyps": []}', "l:2: duplicate key a"),
        ('{"id": "b", "hyps": [{"text": "A"}]}', '"score" is missing'),
        ('{"id": "b", "hyps": [{"text": "A", "score": NaN}]}', "Give a finite number"),
        ('{"id": "b", "hyps": [{"text": "\\ud800", "score": 1}]}', "not text"),
    ],
)
def test_bad_line_is_named_and_nothing_is_written(stage, line, words):
    stage("import-nbest", put("l", '{"id": "a", "hyps": [{"text": "A", "score": 1}]}\n' + line), "n", fails=words)
    assert not Path("n").exists()


def test_trn_is_told_from_kaldis_form():
    wanted = {"a": ["X", "(UH)"], "b": []}
    assert read_transcripts(put("ref", ";; note\n<s> X (UH) </s> (a)\n(b)\n")) == wanted
    assert read_transcripts(put("ref", "a X (UH)\nb\n")) == wanted
    assert read_transcripts(put("one.trn", "X (a)\n")) == {"a": ["X"]}


def test_punctuation_stays_inside_words_and_numbers():
    assert normalise("Well, it's 3.5 - re-use.", "upper", False).split() == ["WELL", "IT'S", "3.5", "RE-USE"]


def test_an_empty_file_is_named(stage):
    stage("import-nbest", put("lists", "\n"), "n", fails="lists holds no lists")
