"""What rescoring writes beside the text."""

import math
import re
import shutil
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from toy import WORDS

from asrboost.fusion.confidence import chance_of, fit_confidence, grade_words
from asrboost.kaldi.codecs import SCALAR
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.lm.arpa import read_arpa
from asrboost.metrics.wer import Metric
from asrboost.nbest.folder import read_aligned, read_nbest

from support import put, save, script

WEIGHTS = "format: asrboost-weights\nversion: 2\nlm_scale: 1\nacoustic_scale: 0.1\nword_penalty: 0\n"


def hand_made(folder, lists):
    rows = [(f"{key}-{rank}", *item) for key, items in lists.items() for rank, item in enumerate(items.items(), 1)]
    put(f"{folder}/text", "".join(f"{key} {words}\n" for key, words, _ in rows))
    put(f"{folder}/lm_cost", "".join(f"{key} {-math.log(chance)}\n" for key, _, chance in rows))
    put(f"{folder}/ac_cost", "".join(f"{key} 0\n" for key, *_ in rows))


def test_least_risk_prefers_the_sentence_that_the_others_are_near(stage):
    hand_made("nbest", {"u": {"X Y": 0.4, "A B": 0.35, "A C": 0.25}})
    weights = put("weights", WEIGHTS + "risk: {scale: 1, characters: false}\n")
    assert stage("rescore-nbest", "--weights", weights, "nbest", "-").out == "u A B\n"


def test_ngram_scores_back_off_by_hand():
    arpa = "\\data\\\nngram 1=4\nngram 2=1\n\\1-grams:\n-99 <s> -0.5\n-1 A -0.25\n-2 </s>\n-3 <unk>\n"
    arpa += "\\2-grams:\n-0.1 <s> A\n\\end\\\n"
    scorer = read_arpa(put("lm", arpa))
    assert scorer.score([["A"]])[0] == pytest.approx(((-0.1 - 0.25 - 2) * math.log(10), 0))
    assert scorer.score([["Z", "A"]])[0] == pytest.approx(((-0.5 - 3 - 1 - 0.25 - 2) * math.log(10), 1))


def test_confidences_are_calibrated():
    generator = np.random.default_rng(0)
    cues = np.column_stack([np.ones(9000), generator.normal(0, 3, (9000, 5))])
    truth = 1 / (1 + np.exp(1 - 0.3 * cues[:, 1]))
    assert abs(chance_of(cues @ fit_confidence(cues, generator.random(9000) < truth)) - truth).mean() < 0.02


def test_words_are_graded_as_scoring_sees_them():
    put("local/wer_output_filter", "#!/bin/sh\nsed 's/<noise>//; s/+[A-Z]*//g'\n").chmod(0o755)
    grades = grade_words(
        {"u": ["A+X", "<noise>", "B+Y", "C"]}, {"u": ["A+Z", "B", "D"]}, Metric(False, Path("local")), "rh"
    )
    np.testing.assert_array_equal(grades, [1, np.nan, 1, 0])
    assert grade_words({"u": ["音声", "人識"]}, {"u": ["音声認識"]}, Metric(True), "rh").tolist() == [1, 0]


def test_rescored_lattices_give_the_choice_at_any_lm_weight_with_its_alignment(stage, toy):
    sources = ("exp/final.mdl", "lang/words.txt")
    stage("extract-nbest", "--n", 30, *sources, "ark:exp/decode_dev/lat.1.gz", "nbest")
    generator = np.random.default_rng(0)
    save("noise", SCALAR, {key: generator.normal() for nbest in read_nbest(Path("nbest")) for key in nbest.keys})
    fused = (
        "--weights",
        put("w", WEIGHTS + "scores: {noise: 2}\nrisk: {scale: 0.5, characters: false}\n"),
        "--scores",
        "noise=ark:noise",
    )
    wanted = stage("rescore-nbest", *fused, "nbest", "-").out
    assert wanted != stage("rescore-nbest", "nbest", "-").out
    stage("rescore-lattices", *fused, "lang/words.txt", "ark:exp/decode_dev/lat.1.gz", "nbest", "ark:new")
    for scale in (0.05, 1):
        stage("extract-nbest", "--acoustic-scale", scale, *sources, "ark:new", "again")
        assert stage("rescore-nbest", "again", "-").out == wanted
    old, new = (
        {
            (nbest.utterance, *words): paths.segments[paths.path(at)].tolist()
            for nbest, paths in read_aligned(Path(name))
            for at, words in enumerate(nbest.sentences)
        }
        for name in ("nbest", "again")
    )
    assert old == new


def test_ctm_times_count_from_the_recordings_start_even_without_audio(stage, trained):
    stage("decode-speech", "tri", "tri/graph/HCLG.fst", "data/dev", "ark:lat")
    stage("extract-nbest", "--n", 1, "tri/final.mdl", "lang/words.txt", "ark:lat", "nbest")
    arguments = ("write-ctm", "lang", "data/dev", "nbest", "-")
    plain = [line.split() for line in stage(*arguments).out.splitlines()]
    Path("data/dev/wav.scp").unlink()
    put("data/dev/segments", "".join(f"{key} tape-{key} 10 19\n" for key in read_transcripts("data/dev/text")))
    moved = [line.split() for line in stage(*arguments).out.splitlines()]
    assert plain and [row[0] for row in moved] == [f"tape-{row[0]}" for row in plain]
    assert [float(row[2]) for row in moved] == pytest.approx([10 + float(row[2]) for row in plain])
    put("lang/phones.txt", "<eps> 0\nSIL 1\n")
    stage(*arguments, fails="another lang folder")


def test_a_wrong_transcript_has_the_worst_phone_scores(stage, trained):
    stage("split-alignments", "tri/final.mdl", "ark:tri/ali.1.gz", "ark:spoken")
    stage("train-posteriors", "--hidden", 32, "tri", "data/train", "lang", "ark:spoken", "net")
    stage("train-klhmm", "net", "data/train", "lang", "ark:spoken", "model")
    text = read_transcripts("data/test/text")
    text["test3-09"] = ["OU" if word.startswith("A") else "AE" for word in text["test3-09"]]
    put("data/test/text", "".join(f"{key} {' '.join(words)}\n" for key, words in text.items()))
    stage("align", "tri", "lang", "data/test", "ark:ali")
    stage("split-alignments", "tri/final.mdl", "ark:ali", "ark:test")
    rows = stage("score-phones", "--summary", "summary", "model", "data/test", "ark:test", "-").out.splitlines()
    assert len(rows) == 1 + 240 and Path("summary").read_text().splitlines()[1].startswith("test3-09\t")


def test_the_report_keeps_words_as_text(stage):
    words = ["<script>alert(1)</script>", "<unk>", "音声&認識"]
    lists = {f"u{at}<b>": {f"A {words[at % 3]}": 0.6 - 0.3 * (at >= 30), "A B": 0.4} for at in range(60)}
    hand_made("lists", lists)
    put("ref", "".join(f"{key} A B\n" for key in lists))
    script("steps/train_rescorer.sh", "--scorers", "ngram", "ref", "-", "-", "ref", "lists", "model")
    script("steps/rescore.sh", "model", "ref", "lists", "out")
    page = HTMLParser()
    tags = set()
    texts = []
    page.handle_starttag = lambda name, _: tags.add(name)
    page.handle_data = texts.append
    page.feed(Path("out/report.html").read_text())
    assert {"svg", "mark"} <= tags and not tags & {"script", "unk", "b"} and set(words) <= set(texts)
    assert "25" in texts and "50" not in texts  # The oracle starts at the first pass, whatever the keys' ranks.
    assert "30 fixed" in texts and any("from 30 to 0, 100.0% fewer" in text for text in texts)


@pytest.mark.slow
def test_lists_with_no_alignments_are_realigned_and_take_a_table_of_the_users(stage, trained):
    toy_words = put("toy_words", "".join(f"{word} {at}\n" for at, word in enumerate(["<eps>", *WORDS])))
    for name in ("dev", "test"):
        stage("extract-nbest", "--n", 6, "exp/final.mdl", toy_words, f"ark:exp/decode_{name}/lat.1.gz", name)
        Path(name, "paths.ark").unlink()
    config = put("quick.yaml", "realign: always\nrounds: 10\n")
    inputs = ("data/train", "lang", "tri", "data/dev", "dev", "model")
    put("truth.awk", '{ key = id = $1; sub(/-[0-9]+$/, "", id); $1 = 0 }\n')
    put(
        "truth.awk",
        Path("truth.awk").read_text() + "NR == FNR { said[key] = $0; next } { print key, $0 == said[id] }\n",
    )
    own = "truth=ark:awk -f truth.awk data/{}/text {}/nbest/text |"
    script(
        "steps/train_rescorer.sh",
        "--nj",
        1,
        "--config",
        config,
        "--scorers",
        "adaboost",
        "--scores",
        own.format("dev", "model/dev"),
        *inputs,
    )
    shutil.rmtree("tri")
    arguments = ("--nj", 2, "model", "data/test", "test", "out")
    script("steps/rescore.sh", *arguments, fails="Pass --scores truth=RSPEC")
    done = script("steps/rescore.sh", "--scores", own.format("test", "out"), *arguments)
    rescored, _, first_pass = map(int, re.findall(r"%WER \S+ \[ (\d+)", done.stdout))
    assert rescored < first_pass / 2
    ctm = [line.split() for line in Path("out/ctm").read_text().splitlines()]
    assert [fields[4] for fields in ctm] == [word for words in read_transcripts("out/text").values() for word in words]
    assert all(0 < float(fields[5]) < 1 and float(fields[3]) > 0.05 for fields in ctm)
