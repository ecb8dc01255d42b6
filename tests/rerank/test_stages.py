import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from asrboost.rerank.train import LEARNERS

from support import ROOT, blocks, put


def make_lists(name, seed):
    """The recogniser likes OH, which is never spoken."""
    generator = np.random.default_rng(seed)
    lines = []
    references = []
    for index in range(40):
        words = generator.choice(["ONE", "TWO", "SIX", "TEN"], 3).tolist()
        texts = [words, *([*words[:at], "OH", *words[at + 1 :]] for at in range(2))]
        hyps = [{"text": " ".join(text), "score": generator.normal()} for text in texts]
        lines.append(json.dumps({"id": f"{name}-{index}", "hyps": hyps}) + "\n")
        references.append(f"{' '.join(words)} ({name}-{index})\n")
    put(f"{name}.jsonl", "".join(lines))
    put(f"{name}.trn", "".join(references))


@pytest.fixture
def lists(stage):
    for seed, name in enumerate(["train", "dev", "test"]):
        make_lists(name, seed)
        stage("import-nbest", f"{name}.jsonl", name)
    return "train", "train.trn", "dev", "dev.trn"


def errors_alone(stage, learner, *tables):
    stage("score-text", *tables, "model", "test", "ark:scores")
    stage("rescore-nbest", "--weights", "alone.yaml", "--scores", f"{learner}=ark:scores", "test", "text")
    return int(stage("score-wer", "test.trn", "text").out.split()[3])


@pytest.mark.parametrize("learner", LEARNERS)
def test_each_learner_punishes_the_word_that_is_never_spoken(stage, lists, learner):
    stage(f"train-{learner}", "--order", 1, "--weights-out", "alone.yaml", *lists, "model")
    assert errors_alone(stage, learner) <= 2
    weight, ngram = stage("list-ngrams", "--top", 1, "model").out.splitlines()[-1].split("\t")[:2]
    assert float(weight) < 0 and ngram == "OH"


@pytest.mark.parametrize("learner", LEARNERS)
def test_another_scorers_table_is_a_feature(stage, lists, learner):
    for name in ("train", "dev", "test"):
        lines = Path(name, "text").read_text().splitlines()
        put(f"{name}.oh", "".join(f"{line.split()[0]} {1000 * ('OH' in line)}\n" for line in lines))
    tables = ("--scores", "oh=ark:train.oh", "--dev-scores", "oh=ark:dev.oh")
    stage(f"train-{learner}", "--min-lists", 99, "--weights-out", "alone.yaml", *tables, *lists, "model")
    assert errors_alone(stage, learner, "--scores", "oh=ark:test.oh") <= 2
    stage("score-text", "model", "test", "ark:scores", fails="Pass --scores oh=RSPEC")


@pytest.mark.parametrize("learner", LEARNERS)
def test_the_order_of_the_lines_does_not_change_the_model(stage, lists, learner):
    stage(f"train-{learner}", *lists, "first")
    for name in ("train/text", "train/ac_cost", "dev/text"):
        put(name, "".join(np.random.default_rng(0).permutation(Path(name).read_text().splitlines(keepends=True))))
    assert "; 0 n-grams" not in stage(f"train-{learner}", *lists, "second").err
    assert Path("first").read_bytes() == Path("second").read_bytes()


def test_characters_serve_text_without_spaces(stage, lists):
    stage("train-perceptron", "--units", "characters", "--cer", "--order", 1, *lists, "model")
    assert stage("list-ngrams", "--top", 1, "model").out.endswith("\tH\n")


def test_lists_with_nothing_to_learn_keep_the_first_pass(stage, lists):
    stage("merge-nbest", "--keep", 1, "train", "train")
    assert "no training list has a better" in stage("train-ranksvm", *lists, "model").err
    assert stage("list-ngrams", "model").out == ""


def test_comparison_trains_in_each_domain_and_tests_in_and_out(stage, lists):
    keys = [f"{name}-{index} {'xy'[index % 2]}\n" for name in ("train", "dev", "test") for index in range(40)]
    settings = put("quick.yaml", "epochs: 3\nrounds: 10\n")
    stage(
        "compare-rerankers",
        "--settings",
        settings,
        "--domains",
        put("d", "".join(keys)),
        *lists,
        "test",
        "test.trn",
        "c",
    )
    header, *rows = (line.split("\t") for line in Path("c/table.tsv").read_text().splitlines())
    assert header == ["system", "domain", "seconds", "in", "out"]
    assert [row[0] for row in rows] == ["first-pass", *LEARNERS, "oracle"] * 2
    assert rows[0][3:] == rows[6][:2:-1] and rows[5][3:] == ["0", "0"] and int(rows[1][4]) < int(rows[0][4])
    assert "perceptron\tx\t0.03\t3\t" in Path("c/curves.tsv").read_text()


def test_the_documented_command_goes_from_lists_to_text(lists):
    environment = os.environ | {"asrboost": str(ROOT), "PATH": f"{ROOT / 'bin'}:{os.environ['PATH']}"}
    commands = "".join(blocks("docs/rerankers.md", "sh"))
    done = subprocess.run(["bash", "-ec", commands], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("%WER 0.00") and "\tOH" in done.stdout
    assert "OH" in Path("reranked/text.first_pass").read_text() and "OH" not in Path("more/text").read_text()
