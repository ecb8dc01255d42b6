"""The recipe with a closed recogniser's lists, and transcribe.sh after it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from toy import RATE, WORDS

from asrboost.features.pauses import cut_at_pauses
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.lm.pronunciations import Speller, make_lexicon
from asrboost.nbest.extras import read_extras
from asrboost.text.language import Language

from support import put, script

QUICK = "hidden: 32\niterations: 6\ngaussians: 60\nleaves: 30\nmin-gain: 9\nmax-cycles: 4\n"


def write_lists(name, seed):
    """In prose. Half of the lists lack what was said, and each has an unknown word and a hypothesis far too long."""
    generator = np.random.default_rng(seed)
    lines = []
    for key, said in read_transcripts(f"data/{name}/text").items():
        wrong = [next(word for word in WORDS if word != said[0]), *said[1:]]
        endless = generator.choice(list(WORDS), 40).tolist()
        sentences = [wrong, ["EA", *said[1:]], endless] + [said] * int(generator.integers(2))
        lines.append(json.dumps({"id": key, "hyps": [" ".join(words).capitalize() + "." for words in sentences]}))
    put(f"lists/{name}.jsonl", "\n".join(lines))


@pytest.fixture(scope="module")
def finished(toy_copy, tmp_path_factory):
    folder = shutil.copytree(toy_copy, tmp_path_factory.mktemp("outside") / "toy")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        write_lists("dev", 0)
        write_lists("test", 1)
        options = (
            "--nj",
            1,
            "--config",
            put("quick.yaml", QUICK),
            "--mfcc-config",
            put("mfcc", "--sample-frequency=8000"),
        )
        script("custom/run.sh", *options, "--lists", "lists", "data/train", "data/dev", "data/test")
    return folder


@pytest.mark.long
def test_the_pool_fixes_what_the_lists_lack_and_loses_no_hypothesis(finished, monkeypatch):
    monkeypatch.chdir(finished)
    rows = [line.split("\t") for line in Path("work/custom/results.tsv").read_text().splitlines()]
    errors = {system: int(count) for system, name, count, *_ in rows if name == "test"}
    assert errors.keys() == {"recogniser", "recogniser_mbr", "fused"}
    assert errors["recogniser"] == 40 and errors["fused"] < 10
    scored = Path("work/custom/exp/rescorer/test")
    assert read_transcripts(scored / "pooled/nbest/text") == read_transcripts(scored / "pool/text")
    assert "AE a e\n" in Path("work/custom/data/local/lexicon.txt").read_text()
    assert "not in the lexicon" not in (scored / "pooled/log/realign.1.log").read_text()


@pytest.mark.long
def test_new_audio_gets_text_times_and_subtitles(finished, monkeypatch):
    monkeypatch.chdir(finished)
    for name in ("wav.scp", "utt2spk"):
        put(f"data/new/{name}", Path(f"data/test/{name}").read_text())
    script("steps/transcribe.sh", "work/custom", "data/new", "new", fails="was trained with --lists")
    script("steps/transcribe.sh", "--nj", 1, "--lists", "lists/test.jsonl", "work/custom", "data/new", "new")
    texts = read_transcripts("new/text")
    assert texts == read_transcripts("work/custom/hypotheses/fused.test.txt")
    ctm = [line.split() for line in Path("new/ctm").read_text().splitlines()]
    assert [fields[4] for fields in ctm] == [word for key in sorted(texts) for word in texts[key]]
    assert all(0 < float(fields[5]) < 1 for fields in ctm)
    assert Path("new/subtitles/test0-00.srt").read_text().splitlines()[2] == " ".join(texts["test0-00"])


@pytest.mark.long
def test_without_the_closed_recogniser_the_model_has_our_own_pass(finished, stage, monkeypatch):
    monkeypatch.chdir(finished)
    key, words = next(iter(read_transcripts("work/custom/exp/rescorer/test/text.own").items()))
    assert stage("transcribe", "--no-detect-voice", "work/custom/model", f"data/test/{key}.wav").out.split() == words


def test_a_long_recording_is_cut_in_its_pauses(stage):
    generator = np.random.default_rng(0)
    is_speech = np.arange(50 * RATE) % (4 * RATE) < 3.5 * RATE
    audio = generator.normal(0, np.where(is_speech, 0.1, 0.001))
    pieces = cut_at_pauses(audio, RATE, 10)
    assert not is_speech[[start for start, _ in pieces[1:]]].any()
    assert max(end - start for start, end in pieces) <= 10 * RATE and pieces[-1][1] == len(audio)
    soundfile.write("long.wav", audio, RATE)
    put("data/wav.scp", "talk long.wav\n")
    stage("segment-speech", "--max-seconds", 10, "data", "pieces")
    times = [line.split()[2:] for line in Path("pieces/segments").read_text().splitlines()]
    np.testing.assert_allclose(np.double(times) * RATE, pieces, atol=100)


def test_english_gets_published_pronunciations_and_other_languages_their_letters():
    assert make_lexicon([["CAT", "CAT'S"]], "auto", Language("en")) == (
        {"CAT": [("K", "AE", "T")], "CAT'S": [("K", "AE", "T", "S")]},
        "cmudict",
    )
    assert make_lexicon([["Żółw", "[noise]"]], "auto", Language()) == ({"Żółw": [("ż", "o2", "ł", "w")]}, "letters")
    speller = Speller({"AT": [["AE1_B", "T_E"]]}, {"AE1_B", "AE1_I", "K_B", "T_E"})
    assert speller.spell("CAT") == [("K_B", "AE1_I", "T_E")] and speller.spell("DOG") == []


def test_the_originals_posteriors_become_a_part_of_the_pool(stage):
    lists = {"outside": [("A", -1), ("B", -2)], "own": [("C", -1)], "original": [("B", -3), ("C", -3), ("D", -3)]}
    for name, hypotheses in lists.items():
        record = {"id": "u", "hyps": [{"text": text, "score": score} for text, score in hypotheses]}
        stage("import-nbest", put(f"{name}.jsonl", json.dumps(record)), name)
    stage("pool-nbest", "--original-lists", "original", "outside", "own", f"ark:{put('posteriors', 'u-1 0')}", "pool")
    extras = read_extras(Path("pool"))
    found = [extras.parts_of(f"u-{rank}")["original_log_posterior"] for rank in (1, 2, 3)]
    assert found == pytest.approx([-8, -np.log(3), -np.log(3)])


@pytest.mark.long
def test_a_pool_with_text_scorers_has_times_and_never_loses_to_the_outside_recogniser(finished, monkeypatch, tmp_path):
    """The references have nothing to do with the speech, so our own hypotheses can only harm."""
    monkeypatch.chdir(finished / "work/custom")
    generator = np.random.default_rng(0)
    dev = shutil.copytree("data/dev", tmp_path / "dev")
    said = {key: generator.choice(list(WORDS), 3) for key in read_transcripts(dev / "text")}
    put(dev / "text", "".join(f"{key} {' '.join(words)}\n" for key, words in said.items()))
    lines = []
    for key, words in said.items():
        heard = np.where(generator.random((4, 3)) < 0.25, generator.choice(list(WORDS), (4, 3)), words)
        lines.append(json.dumps({"id": key, "hyps": list(map(" ".join, heard))}))
    options = ("--nj", 1, "--lists", put(tmp_path / "lists.jsonl", "\n".join(lines)))
    model, out = tmp_path / "model", tmp_path / "out"
    inputs = ("data/train", "data/lang", "exp/tri", dev, "exp/tri/decode_dev")
    assert (
        "no gain from pooling"
        in script("steps/train_rescorer.sh", *options, "--scorers", "ngram", *inputs, model).stderr
    )
    script("steps/rescore.sh", *options, model, dev, "exp/tri/decode_dev", out)
    texts = read_transcripts(out / "text")
    assert texts == read_transcripts(out / "text.recogniser_mbr")
    assert (out / "ctm").read_text().split()[4::6] == [word for key in sorted(texts) for word in texts[key]]
