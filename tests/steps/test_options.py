"""An option takes effect, or is refused."""

from pathlib import Path

import pytest

from asrboost.base.yamlfile import read_yaml

from support import put, script, toy_lists

INPUTS = ("data/train", "lang", "exp", "data/dev", "exp/decode_dev")


def train(folder, *options, **settings):
    return script("steps/train_rescorer.sh", "--nj", 1, "--scorers", "ngram", *options, *INPUTS, folder, **settings)


@pytest.mark.long
def test_reuse_keeps_the_options_and_refuses_those_that_need_training(toy):
    train("first", "--config", put("five.yaml", "n: 5\ntrain-ngram: {order: 2}\n"))
    train("second", "--reuse", "first")
    assert len(Path("second/dev/nbest/text").read_text().splitlines()) == 5 * 40
    train("third", "--reuse", "first", "--config", put("three.yaml", "n: 3\n"))
    assert len(Path("third/dev/nbest/text").read_text().splitlines()) == 3 * 40
    other = put("order.yaml", "train-ngram: {order: 4}\n")
    train("fourth", "--reuse", "first", "--config", other, fails="sets order of train-ngram to 4")


def test_a_training_that_fails_leaves_the_old_model(toy):
    train("model")
    before = {path: path.read_bytes() for path in Path("model").glob("*.*")}
    train("model", "--config", put("five.yaml", "n: 5\n"), "--scores", "own=ark:missing", fails="cannot read missing")
    assert {path: path.read_bytes() for path in Path("model").glob("*.*")} == before


@pytest.mark.long
def test_rerank_takes_its_scorers_from_the_config():
    sets = [*toy_lists("train", 30, 1), *toy_lists("dev", 30, 2), toy_lists("test", 5, 3)[0]]
    script("steps/rerank.sh", "--config", put("one.yaml", "init-rescorer: {scorers: rankboost}\n"), *sets, "out")
    assert [path.name for path in Path("out/model").glob("*.rerank")] == ["rankboost.rerank"]


@pytest.mark.parametrize(
    ("options", "config", "fails"),
    [([], "", "too few utterances"), ([], "max-lost: 0.6", None), (["--max-lost", 0.1], "max-lost: 0.6", "too few")],
)
def test_max_lost_of_a_config_holds_for_the_jobs_together(trained, options, config, fails):
    put("data/dev/text", "".join(Path("data/dev/text").read_text().splitlines(keepends=True)[:20]))
    arguments = ("--nj", 2, "--config", put("config", config), *options, "data/dev", "lang", "tri", "ali")
    assert "20 of 40 utterances failed" in script("steps/align.sh", *arguments, fails=fails).stderr


def test_a_loose_key_with_several_meanings_works_and_names_its_stages(stage, toy):
    log = stage("train-ngram", "--config", put("loose", "order: 2\nseed: 1\n"), "-", "data/train/text", "lm").err
    assert "'order' is set for all of train-ngram, train-perceptron" in log and "seed" not in log
    assert "2-grams" in Path("lm").read_text() and "3-grams" not in Path("lm").read_text()
    own = put("own", "train-ngram: {order: 2}\n")
    assert "WARNING" not in stage("train-ngram", "--config", own, "-", "data/train/text", "lm").err


def test_a_config_value_that_a_step_overrides_is_named(toy):
    config = put("config", "train-subclass-boost: {scorer: context, rounds: 2}\n")
    log = script("steps/train_rescorer.sh", "--scorers", "adaboost", "--config", config, *INPUTS, "model").stderr
    assert "'scorer: context' has no effect here" in log


def test_the_order_in_which_scorers_are_spelt_does_not_matter(stage, toy):
    plans = {
        stage("init-rescorer", "--scorers", names, *INPUTS, "m").out for names in ("klhmm,adaboost", "adaboost,klhmm")
    }
    assert plans == {"unadapted adaboost klhmm\n"}


def test_a_rescorer_knows_its_sample_rate_even_without_audio(stage, toy):
    Path("data/train/wav.scp").unlink()
    put("data/train/conf/mfcc.conf", "--sample-frequency=8000\n")
    stage("init-rescorer", "--scorers", "klhmm", *INPUTS, "model")
    put(
        "model/weights.yaml",
        "{format: asrboost-weights, version: 1, lm_scale: 1, acoustic_scale: 1, word_penalty: 0, scores: {klhmm: 0}}",
    )
    put("data/test/conf/mfcc.conf", "--use-energy=false\n")
    stage("check-decode", "model", "data/test", "exp/decode_test", "out", fails="features of audio at 16000 Hz")


def test_a_list_length_holds_even_where_it_equals_the_default(stage, toy):
    config = put("own.yaml", "extract-nbest: {n: 5}\ntune-weights: {n: 100}\n")
    stage("init-rescorer", "--scorers", "ngram", "--settings", config, *INPUTS, "model")
    stored = read_yaml("model/config.yaml")
    assert (stored["tune-weights"]["n"], stored["decode-lattices"]["n"]) == (100, 5)


@pytest.mark.long
def test_a_second_training_keeps_the_scorers_that_are_up_to_date(toy):
    train("model")
    hot_words = ("--hot-words", put("hot", "AE\n"))
    log = train("model", *hot_words).stderr
    assert "ngram is up to date" in log and "training hot-words" in log
    put("data/train/text", Path("data/train/text").read_text().replace("AE", "OU"))
    assert "training ngram" in train("model", *hot_words).stderr
