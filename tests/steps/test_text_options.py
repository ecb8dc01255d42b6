"""rerank.sh with what a user has got, and the scorers that an option brings in."""

import json
import re

import pytest

from asrboost.kaldi.codecs import VECTOR
from asrboost.kaldi.transcripts import read_transcripts

from support import load, put, script, toy_lists


def prose(words):
    return " ".join(words).capitalize().replace("six", "6") + "."


def rerank(train, dev, *options, style=" ".join):
    """Return the test errors after rescoring and in the first pass, and the run."""
    test, text = toy_lists("test", 40, 2, style)
    done = script("steps/rerank.sh", "--nj", 1, "--test-text", text, *options, *train, *dev, test, "out")
    rescored, first_pass = (
        int(re.search(rf"^{row} .*?\[ (\d+)", done.stdout, re.M)[1]) for row in ("rescored", "first pass ")
    )
    return rescored, first_pass, done


def test_prose_is_matched_to_the_references_and_comes_back_as_it_was_written():
    _, text = toy_lists("train", 60, 0)
    rescored, first_pass, done = rerank(("-", text), toy_lists("dev", 50, 1, prose), style=prose)
    assert rescored == 0 and 20 < first_pass <= 40 and "text is put in upper case" in done.stderr
    said = read_transcripts("test.ref")
    assert read_transcripts("out/text.original") == {key: prose(words).split() for key, words in said.items()}
    confidences = load("out/confidences", VECTOR)
    assert all(len(confidences[key]) == 5 and confidences[key].min() > 0.5 for key in said)


def test_references_in_prose_lose_their_style_and_that_is_no_gain():
    lists, text = toy_lists("dev", 50, 1, lambda words: " ".join(words).lower())
    put(text, "".join(f"{key} {prose(words)}\n" for key, words in read_transcripts(text).items()))
    done = script("steps/rerank.sh", "--scorers", "ngram", "--test-text", text, "-", text, lists, text, lists, "out")
    assert "the references are put in lower case" in done.stderr
    assert 25 < int(re.search(r"^first pass  .*?\[ (\d+)", done.stdout, re.M)[1]) <= 50


@pytest.mark.long
def test_dev_is_split_off_the_training_speakers():
    rescored, _, _ = rerank(toy_lists("train", 200, 0), ("-", "-"), "--scorers", "perceptron")
    train, dev = (
        {key.split("-")[0] for key in read_transcripts(f"out/lists/{name}/text")} for name in ("train", "dev")
    )
    assert rescored == 0 and (len(train), len(dev), train & dev) == (8, 2, set())


@pytest.mark.parametrize("flag", ["--lm", "--lm-text"])
@pytest.mark.long
def test_a_language_model_of_ones_own_needs_no_training_set(stage, flag):
    put("sentences", "Gate four, please.\nGate four one.\nSix nine ten.\n" * 5)
    stage("train-ngram", "--no-ids", "--like", put("like", "u a b\n"), "-", "sentences", "lower.arpa")
    source = "lower.arpa" if flag == "--lm" else "sentences"
    assert rerank(("-", "-"), toy_lists("dev", 50, 1), flag, source)[0] == 0


@pytest.mark.long
def test_hot_words_are_favoured_though_dev_has_none():
    lists, text = toy_lists("dev", 50, 1, lambda words: " ".join(words[1:]))
    rescored, first_pass, done = rerank(("-", "-"), (lists, text), "--hot-words", put("hot", "Gate Four\n"))
    assert rescored == 0 < first_pass
    assert "Hot words, rescored: recall 40 / 40, 0 false alarms" in done.stdout
    assert f"Hot words, first pass: recall {40 - first_pass} / 40" in done.stdout


@pytest.mark.long
def test_the_recognisers_own_parts_are_tuned_again(stage):
    for name, seed in (("dev", 1), ("test", 2)):
        lists, _ = toy_lists(name, 50, seed)
        records = [json.loads(line) for line in lists.read_text().splitlines()]
        for hyp in (hyp for record in records for hyp in record["hyps"]):
            hyp["ctc"] = -1.0 * ("FOR" in hyp["text"].split())
        put(f"{name}.parts", "".join(json.dumps(record) + "\n" for record in records))
    script("steps/rerank.sh", "-", "-", "dev.parts", "dev.ref", "test.parts", "out")
    assert read_transcripts("out/text") == read_transcripts("test.ref")
    stage("import-nbest", "test.jsonl", "bare")
    script("steps/rescore.sh", "out/model", "-", "bare", "again", fails="lack the parts of a score that dev had: ctc")


def test_with_nothing_to_rescore_with_it_says_so():
    lists, text = toy_lists("dev", 9, 1)
    script("steps/rerank.sh", "-", "-", lists, text, lists, "out", fails="there is nothing to rescore with")
