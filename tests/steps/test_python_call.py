"""asrboost.Rescorer chooses as rescore.sh does."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from toy import RATE, WORDS

import asrboost
from asrboost.kaldi.codecs import SCALAR
from asrboost.kaldi.transcripts import read_transcripts

from support import blocks, load, put, script, toy_lists

QUICK = "rounds: 6\nhidden: 32\niterations: 6\ngaussians: 60\nleaves: 30\nmin-gain: 9\nrealign: always\n"


def noisy_lists(name, seed):
    """Write lists in which the right words have a middling score, and return them."""
    generator = np.random.default_rng(seed)
    lists = {}
    for key, said in read_transcripts(f"data/{name}/text").items():
        sentences = {" ".join(said), *(" ".join([word, *said[1:]]) for word in WORDS)}
        lists[key] = [(text, generator.normal(text == " ".join(said))) for text in sorted(sentences)]
    records = [{"id": key, "hyps": [{"text": text, "score": score} for text, score in lists[key]]} for key in lists]
    put(f"{name}{seed}.jsonl", "\n".join(map(json.dumps, records)))
    return lists


def test_a_text_rescorer_gives_the_steps_words_and_posteriors(stage):
    def titled(words):
        return " ".join(words).capitalize() + "."

    sets = [*toy_lists("train", 40, 1, titled), *toy_lists("dev", 40, 2, titled), toy_lists("test", 9, 3, titled)[0]]
    script("steps/rerank.sh", "--nj", 1, *sets, "out")
    tables = [f"--scores={path.stem}=ark:{path}" for path in Path("out").glob("*.scores")]
    stage(
        "rescore-nbest", "--weights", "out/model/weights.yaml", *tables, "--totals-out", "ark:totals", "out/nbest", "-"
    )
    Path("exp").mkdir()
    rescorer = asrboost.Rescorer.load(shutil.move("out/model", "exp/rescorer"))
    for record in map(json.loads, Path("test.jsonl").read_text().splitlines()):
        found = rescorer.rescore((item["text"], item["score"]) for item in record["hyps"])
        assert found[0].text.split() == read_transcripts("out/text")[record["id"]]
        assert found[0].original == titled(found[0].text.split())
        wanted = np.exp([load("totals", SCALAR)[f"{record['id']}-{rank}"] for rank in (1, 2)])
        assert sorted(item.posterior for item in found) == pytest.approx(sorted(wanted), abs=1e-5)

    soundfile.write("a.wav", np.zeros(800), RATE)
    names = {}
    (example,) = (block for block in blocks("docs/python.md", "python") if "Rescorer.load" in block)
    exec(example, names)
    assert names["choice"].text == "GATE FOUR"
    for bad in ([], ["gate"], [("gate", float("nan"))], [(None, 1)], [("gate", "high")]):
        with pytest.raises(asrboost.InputError, match="hypothes"):
            rescorer.rescore(bad)


@pytest.mark.long
def test_a_pooled_acoustic_rescorer_hears_what_the_step_hears(stage, trained):
    put("conf/mfcc.conf", f"--sample-frequency={RATE}\n")
    for name in ("train", "dev", "test"):
        if name != "train":
            Path(f"data/{name}/utt2spk").unlink()
        script("steps/make_features.sh", "--nj", 1, "--kaldi-config", "conf/mfcc.conf", f"data/{name}", name)
    shutil.rmtree("train/conf")  # As in an older Kaldi, only the experiment has the options.
    config = ("--nj", 1, "--config", put("quick.yaml", QUICK))
    script("steps/train_gmm.sh", *config, "train", "lang", "gmm")
    lists = [noisy_lists(name, seed) for name in ("dev", "test") for seed in (1, 2)]
    for name in ("dev", "test"):
        stage("import-nbest", f"{name}1.jsonl", f"nbest_{name}")
    options = ("--scorers", "adaboost,klhmm", "--lists", "dev2.jsonl")
    script("steps/train_rescorer.sh", *config, *options, "train", "lang", "gmm", "dev", "nbest_dev", "model")
    script("steps/rescore.sh", "--nj", 1, "--lists", "test2.jsonl", "model", "test", "nbest_test", "out")

    rescorer = asrboost.Rescorer.load(shutil.move("model", "moved"))
    own, outside = lists[2:]
    chosen = {key: rescorer.rescore(own[key], f"data/test/{key}.wav", outside[key])[0].text.split() for key in own}
    assert chosen == read_transcripts("out/text") != read_transcripts("out/text.recogniser_mbr")
    with pytest.raises(asrboost.InputError, match="Name its file with 'audio'"):
        rescorer.rescore(own["test0-00"])
    with pytest.raises(asrboost.InputError, match="as 'outside'"):
        rescorer.rescore(own["test0-00"], "data/test/test0-00.wav")
