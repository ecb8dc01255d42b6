from pathlib import Path

import numpy as np
import pytest
import soundfile

from asrboost.base.modelfile import read_bundle, write_bundle
from asrboost.kaldi.codecs import MATRIX
from asrboost.stumps.memory import Plan
from asrboost.stumps.search import StumpSearch
from asrboost.subclass.classifier import load_classifier

from support import load, put

TRAIN = ("train-subclass-boost", "--rounds", 15, "--feature-options", "opts")
TABLES = ("lang", "ark:train.seg", "ark:train.feat", "model")


@pytest.fixture
def features(stage, toy):
    for name, stem in [("train", "ali"), ("test", "ali_test")]:
        stage("split-alignments", "exp/final.mdl", f"ark:exp/{stem}.1.gz", f"ark:{name}.seg")
        stage("extract-segfeat", "--save-options", "opts", "exp", f"data/{name}", f"ark:{name}.seg", f"ark:{name}.feat")


@pytest.mark.parametrize(("scorer", "low", "high"), [("subclass", 0, 8), ("adaboost", 0, 8), ("context", 10, 60)])
def test_sound_tells_the_phone_and_neighbours_only_hint_at_it(stage, features, scorer, low, high):
    stage(*TRAIN, "--scorer", scorer, *TABLES)
    line = stage("classify-segments", "model", "ark:test.seg", "ark:test.feat", "answers").out.split()
    assert low <= float(line[1]) <= high and line[5] == "240"
    assert len(Path("answers").read_text().split()) == 240 + 40


def test_model_carries_its_feature_options(stage, features):
    stage(*TRAIN, *TABLES)
    put("exp/delta_opts", "--delta-order=1\n")
    stage("extract-segfeat", "model", "data/test", "ark:test.seg", "ark:again")
    assert Path("again").read_bytes() == Path("test.feat").read_bytes()
    stage("extract-segfeat", "exp", "data/test", "ark:test.seg", "ark:other")
    stage(
        "score-segments",
        "model",
        "ark:test.seg",
        "ark:other",
        "ark:out",
        fails="328 dimensions, but the model was trained on 380",
    )


@pytest.mark.parametrize("source", ["lang", "asked"])
def test_questions_come_from_the_lang_folder_or_a_file(stage, features, source):
    put("asked", "a\tu\r\n")
    put("lang/phones/extra_questions.txt", "a u\n")
    stage(*TRAIN, "--questions", source, *TABLES)
    assert [question for question in load_classifier("model").boost._asked.questions if len(question[1]) > 1] == [
        (0, (1, 5)),
        (1, (1, 5)),
    ]


def test_unknown_phone_in_a_question_is_named(stage, features):
    stage(
        *TRAIN, "--questions", put("asked", "a\ne uu\n"), *TABLES, fails="asked:2: uu is not a phone. Did you mean 'u'?"
    )


def test_phone_without_examples_is_reported_and_scores_lowest(stage, features):
    put("lang/phones.txt", Path("lang/phones.txt").read_text() + "zh 7\n")
    assert "no classifier, for: zh" in stage(*TRAIN, *TABLES).err
    stage("score-segments", "model", "ark:test.seg", "ark:test.feat", "ark:margins")
    assert set(np.vstack(list(load("margins", MATRIX).values()))[:, 6]) == {-1}


def test_audio_or_features_unlike_trainings_are_refused(stage, features):
    stage(*TRAIN, *TABLES)
    extract = ("extract-segfeat", "model", "data/test", "ark:test.seg", "ark:out")
    soundfile.write("data/test/test0-06.wav", np.zeros(9000), 16000)
    stage(*extract, fails="wav.scp:2: test0-06: the audio is at 16000 Hz, where 8000 belongs")
    for matrix, words in [
        (np.ones((50, 20)), "20 dimensions, where 13"),
        (np.full((50, 13), np.nan), "NaN"),
        (np.ones((500, 13)), "has 500 frames"),
    ]:
        put("data/test/test0-00.mat", MATRIX.pack(matrix, True))
        stage(*extract, fails=words)


def test_tables_in_the_wrong_order_are_refused(stage, features):
    stage(*TRAIN, "lang", "ark:train.feat", "ark:train.seg", "model", fails="not a matrix of phone segments")
    stage("score-segments", "opts", "ark:test.seg", "ark:test.feat", "ark:out", fails="is an asrboost-segfeat file")


def test_neither_memory_nor_jobs_nor_a_kill_change_the_model(stage, features, monkeypatch):
    monkeypatch.setattr("asrboost.subclass.examples._SAMPLE", 100)  # The features are then read twice.
    stage(*TRAIN, *TABLES)
    wanted = Path("model").read_bytes()
    stage(*TRAIN, "lang", "ark:train.seg", "ark:cat train.feat |", "piped")
    for part in (1, 2):
        stage(*TRAIN, "--part", f"{part}/2", *TABLES[:-1], part)
    stage("merge-boost", 2, 1, "merged")
    stage("merge-boost", 1, "half", fails="no part has the phone i")
    stage("classify-segments", 1, *TABLES[1:3], fails="Join the parts with merge-boost")
    stage(*TRAIN, "--max-memory", "100M", *TABLES, fails="240 samples need at least")

    monkeypatch.setattr("asrboost.subclass.training.plan_memory", lambda *_: Plan(16, 9000, 0))
    searches = iter(range(99))
    search = StumpSearch.search

    def dying(searcher, tiles):
        if next(searches) == 6:
            raise KeyboardInterrupt
        return search(searcher, tiles)

    monkeypatch.setattr(StumpSearch, "search", dying)
    resumable = (*TRAIN, "--checkpoint", "saved", "--checkpoint-seconds", 0, *TABLES[:-1], "resumed")
    stage(*resumable, fails="interrupted")
    assert "has 30 of 75 weak classifiers" in stage(*resumable).err and next(searches) == 16
    assert {Path(name).read_bytes() for name in ("piped", "merged", "resumed")} == {wanted}
    assert not Path("saved").exists()


@pytest.mark.parametrize("value", [0.5, 2**31 - 1])
def test_an_impossible_count_in_a_model_is_refused(stage, features, value):
    stage(*TRAIN, *TABLES)
    for place in ("phones", "features"):
        bundle = read_bundle("model", {"asrboost-phone-classifier": 1})
        if place == "phones":
            bundle.header["phones"]["phones"][1][0] = value
        else:
            bundle.header["features"]["pipeline"]["delta_window"] = value
        write_bundle("bad", "asrboost-phone-classifier", 1, bundle)
        stage("classify-segments", "bad", *TABLES[1:3], fails=f"bad is damaged ({value} is not a whole number")
