import numpy as np
import pytest

from asrboost.metrics.significance import paired_bootstrap, relative_gain
from asrboost.metrics.wer import Counts

from support import put


def test_missing_and_empty_sentences_count(stage):
    put("ref", "a A B C\nb\nc D E\nd F\n")
    put("hyp", "d\nb X\na A Z C\nstray Y\n")
    result = stage("score-wer", "ark:ref", "hyp")
    assert result.out.splitlines() == [
        "%WER 83.33 [ 5 / 6, 1 ins, 3 del, 1 sub ]",
        "%SER 100.00 [ 4 / 4 ]",
        "Scored 4 sentences, 1 not present in hyp.",
    ]
    assert "c: not in hyp" in result.err and "stray: not in ark:ref" in result.err


def test_characters_ignore_spaces_and_a_legacy_encoding_must_be_named(stage):
    put("ref", "a 音声 認識\n".encode("cp932"))
    put("hyp", "a 音 声認式\n")
    stage("score-wer", "--cer", "ref", "hyp", fails="ref:1: the text is not UTF-8. Name its encoding, as in --encoding")
    assert stage("score-wer", "--cer=true", "--encoding", "cp932", "ref", "hyp").out.startswith(
        "%WER 25.00 [ 1 / 4, 0 ins, 0 del, 1 sub ]"
    )


def test_oracle_and_baseline(stage):
    put("ref", "a A B\n")
    put("hyp", "a A C\n")
    put("old", "a C C\n")
    put("nbest/text", "a-1 C C\na-2 A B\n")
    for name in ("lm_cost", "ac_cost"):
        put(f"nbest/{name}", "a-1 0\na-2 0\n")
    assert stage("score-wer", "--oracle", "nbest", "--baseline", "old", "ref", "hyp").out.splitlines()[3:] == [
        "%WER 0.00 [ 0 / 2, 0 ins, 0 del, 0 sub ] oracle",
        "%WER 100.00 [ 2 / 2, 0 ins, 0 del, 2 sub ] baseline",
        "Gain 50.00 points, 50.0% relative; too few utterances to tell how sure that is",
    ]


@pytest.mark.parametrize(
    ("reference", "hypothesis", "words"),
    [
        ("a A B\n", "b A B\n", "share no key"),
        ("a A B\n", "a a b\n", "letter case"),
        ("a A\na B\n", "a A\n", "ref:2: duplicate key a"),
        ("a\n", "a A\n", "has no words"),
    ],
)
def test_texts_that_cannot_be_compared_are_refused(stage, reference, hypothesis, words):
    stage("score-wer", put("ref", reference), put("hyp", hypothesis), fails=words)


def test_a_relative_gain_is_in_per_cent_of_the_baselines_errors():
    baseline = np.random.default_rng(0).integers(0, 3, 200) * 4
    gain = relative_gain(baseline * 3 // 4, baseline)
    assert (gain.low, gain.high) == (25, 25)
    gain = relative_gain(np.roll(baseline, 1), baseline)
    assert -25 < gain.low < -5 and 5 < gain.high < 25


def test_bootstrap_agrees_with_resampling_utterances_one_by_one():
    generator = np.random.default_rng(0)
    old = generator.integers(0, 4, 150)
    new = np.maximum(old - generator.choice([-1, 0, 1], 150, p=[0.3, 0.4, 0.3]), 0)
    words = generator.integers(4, 9, 150)
    found = paired_bootstrap(
        *([Counts(*pair) for pair in zip(words, errors, strict=True)] for errors in (new, old)), 20_000, 1
    )
    picks = generator.integers(0, 150, (20_000, 150))
    gains = 100 * (old - new)[picks].sum(axis=1) / words[picks].sum(axis=1)
    assert (found.low, found.high) == pytest.approx(np.percentile(gains, [2.5, 97.5]), abs=0.1)
    assert found.probability == pytest.approx(np.mean(gains > 0), abs=0.02)


def test_an_experiments_filters_apply_to_their_own_side(stage):
    texts = put("ref", "a X+1 <sp> Y+2\n"), put("hyp", "a x y\n")
    put("local/wer_output_filter", "tr a-z A-Z\n").chmod(0o755)
    put("local/wer_ref_filter", "#!/bin/sh\nsed 's/+[0-9]//g; s/<sp>//'\n").chmod(0o755)
    assert stage("score-wer", "--filter-dir", "local", *texts).out.startswith("%WER 0.00 [ 0 / 2,")
    stage("score-wer", "--filter-dir", "local", "--no-pipes", *texts, fails="--no-pipes forbids")
    put("local/wer_hyp_filter", "#!/bin/sh\ncat >/dev/null\n").chmod(0o755)
    stage("score-wer", "--filter-dir", "local", *texts, fails="must keep each line")
