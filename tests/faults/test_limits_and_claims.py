"""Limits hold before memory is spent, any path works, and no figure is surer than its data."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from asrboost.kaldi.codecs import SCORES
from asrboost.lattice import search
from asrboost.metrics.significance import paired_bootstrap
from asrboost.metrics.wer import Counts

from support import ROOT, load, put, script


def scores_of(stage, name, model, hypotheses):
    stage("import-nbest", put("lists", str({"id": "u", "hyps": hypotheses})), "nbest")
    said = stage(name, model, "nbest", "ark:scores").err
    return np.array(list(load("scores", SCORES).values())), said


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Ann Lee :2\nGrafana\t6\nroute 66\n", [0.5, 1.5, 1]),
        ("Ann Lee:3 #0.6 @Ann\nGrafana:-3\n", [1, -1, 0]),
        ("Ann Lee 20\nGrafana 20\nroute 66 40\n", [1, 1, 2]),
        ("Ann Lee /1e-20/\n", [1, 0, 0]),
        ("route 66\nBoeing 747\n", [0, 0, 1]),
    ],
)
def test_hot_words_count_by_the_ratios_of_their_weights(stage, text, wanted):
    scores, said = scores_of(stage, "score-hot-words", put("hot", text), ["call ann lee", "open grafana", "route 66"])
    assert scores[:, 0].tolist() == wanted
    assert ("taken for a word" in said) == ("Boeing" in text)


def test_an_arpa_model_without_unk_puts_an_unknown_word_below_its_rarest(stage):
    arpa = put("lm", "\\data\\\nngram 1=4\n\n\\1-grams:\n-99 <s>\n-3 FOR\n-1 FOUR\n-1 </s>\n\n\\end\\\n")
    scores, _ = scores_of(stage, "score-ngram", arpa, ["FOUR", "FOR", "FAWR"])
    np.testing.assert_allclose(scores / [np.log(10), 1], [[-2, 0], [-4, 0], [-5, 1]], atol=1e-5)


@pytest.mark.parametrize("count", [1, 5])
def test_a_few_utterances_give_no_interval(stage, count):
    texts = [put(name, "".join(f"u{at} A {name}\n" for at in range(count))) for name in ("X", "B")]
    lines = stage("score-wer", "--baseline", texts[0], texts[1], texts[1]).out
    assert "Gain 50.00 points, 100.0% relative; too few utterances" in lines and "probability" not in lines


def test_a_small_samples_interval_covers_the_true_gain():
    generator = np.random.default_rng(0)
    covered = 0
    for seed in range(400):
        system, baseline = ([Counts(20, int(errors)) for errors in generator.binomial(20, 0.3, 8)] for _ in range(2))
        comparison = paired_bootstrap(system, baseline, 500, seed)
        covered += comparison.low <= 0 <= comparison.high
    assert covered >= 0.93 * 400
    assert paired_bootstrap(6 * [Counts(9, 0)], 6 * [Counts(9, 1)], 100, 0).probability == 63 / 64


def test_posteriors_from_a_pruned_lattice_come_with_a_warning(stage, toy, monkeypatch):
    from toy import add_align_lexicon

    add_align_lexicon()
    weights = put(
        "weights.yaml",
        "format: asrboost-weights\nversion: 3\nacoustic_scale: 0.1\nsearch: lattice\nlm_scale: 1\nword_penalty: 0\n",
    )
    stage("expand-lattices", "exp/final.mdl", "lang", "ark:exp/decode_dev/lat.1.gz", "expanded")
    assert "confidences" not in stage("decode-lattices", "--weights", weights, "expanded", "whole").err
    monkeypatch.setattr(search, "_MBR_CELLS", 30)
    assert "confidences are too high" in stage("decode-lattices", "--weights", weights, "expanded", "pruned").err


def test_audio_past_the_limit_is_refused_by_its_size(stage, monkeypatch):
    put("data/wav.scp", "talk long.wav\n")
    os.truncate(put("long.wav", "RIFF"), (2 << 30) + 1)
    read = os.read
    monkeypatch.setattr(os, "read", lambda file, count: read(file, count) if count < 1 << 20 else pytest.fail("read"))
    stage("segment-speech", "data", "pieces", fails="long.wav is larger than the limit of 2 GiB")


@pytest.mark.parametrize("extra", [0, 1])
def test_a_key_may_have_64_kib(stage, extra):
    key = "é" * (1 << 15) + "x" * extra
    fails = "longer than 64 KiB" if extra else None
    stage("copy-table", "ark:" + put("ark", f"{key} [ 1 ]\n").name, "ark:copy", fails=fails)
    stage("score-wer", put("text", f"{key} A\n"), "text", fails=fails)
    stage("import-nbest", put("lists", f'{{"id": "{key}", "hyps": ["A"]}}'), "nbest", fails=fails)


def test_one_damaged_recording_is_named_and_changes_no_other_textgrid(stage, trained):
    stage("align", "--textgrids", "whole", "tri", "lang", "data/dev", "ark:ali")
    key, path = Path("data/dev/wav.scp").read_text().split()[:2]
    put(path, "damaged")
    assert path in stage("align", "--textgrids", "damaged", "tri", "lang", "data/dev", "ark:ali").err
    changed = [
        grid.stem for grid in Path("whole").iterdir() if grid.read_text() != Path("damaged", grid.name).read_text()
    ]
    assert set(changed) <= {key}


@pytest.mark.long
def test_folders_may_open_with_a_dash(trained):
    for source, target in (("data/train", "-train"), ("data/dev", "-dev"), ("lang", "-lang"), ("tri", "-tri")):
        shutil.copytree(source, target)
    put("-quick.yaml", "n: 5\nrounds: 3\n")
    options = ("--nj", 1, "--config", "./-quick.yaml")
    script("steps/decode.sh", *options, "./-tri/graph", "./-dev", "./-tri/decode")
    script("steps/align.sh", *options, "./-train", "./-lang", "./-tri", "./-ali")
    script("steps/train_rescorer.sh", *options, "./-train", "./-lang", "./-ali", "./-dev", "./-tri/decode", "./-model")
    script("steps/rescore.sh", "--nj", 1, "./-model", "./-dev", "./-tri/decode", "./-out")
    assert Path("-out/ctm").read_text()


def test_a_script_that_cannot_write_says_so_itself():
    Path(".out.part").symlink_to("/dev/full")
    put("bin/df", "#!/bin/sh\nprintf 'head\\ndisk 9 9 0 100%% /\\n'\n").chmod(0o755)
    command = f'PATH=bin:$PATH; . "{ROOT}/recipes/lib/common.sh"; write_whole out echo words'
    done = subprocess.run(["bash", "-c", command, "step.sh"], capture_output=True, text=True)
    assert done.stderr == "step.sh: out was not written. The disk is full. Free some space, and run again.\n"
    assert done.returncode and not Path("out").exists()
