"""The KL-HMM's own search, over words and their pieces, as a source of a pool."""

import unicodedata
from pathlib import Path

import numpy as np
import pytest
from toy import RATE, WORDS

import asrboost
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.klhmm.model import load_klhmm
from asrboost.lm.pieces import GOES_ON, join_pieces, learn_pieces
from asrboost.rescorer.folder import read_trained
from asrboost.rescorer.passes import Source
from asrboost.rescorer.sources import sources_within_reach

from support import put, script

QUICK = """\
hidden: 32
iterations: 8
gaussians: 60
min-dev-words: 100
chooser-evidence: -99
train-posteriors: {rate: 0.01, noise: 0}
"""
SPELLINGS = {"AE": "AE", "AI": "AÍ", "OI": "OÍ", "OU": "OU", "UE": "ÚE"}


@pytest.mark.parametrize("seed", range(10))
def test_pieces_join_into_their_words_and_keep_each_mark_on_its_letter(seed):
    generator = np.random.default_rng(seed)
    words = ["".join(generator.choice(["a", "b", "ε\u0301", "k'"], generator.integers(1, 7))) for _ in range(40)]
    cuts = learn_pieces(words, 3 * seed)
    assert join_pieces([piece for word in words for piece in cuts[word]]) == words
    assert all(piece[0].isalpha() and not unicodedata.combining(piece[0]) for cut in cuts.values() for piece in cut)
    assert cuts == learn_pieces(words[::-1], 3 * seed)


def test_the_commonest_pair_is_merged_first():
    assert learn_pieces(["kab", "kac", "b"], 5) == {
        "kab": (f"ka{GOES_ON}", "b"),
        "kac": (f"ka{GOES_ON}", "c"),
        "b": ("b",),
    }


@pytest.mark.parametrize(
    ("errors", "kept"),
    [
        ({"previous_pass": 100, "search": 140, "pieces": 160}, {"previous_pass", "search"}),
        ({"previous_pass": 160, "search": 100}, {"search"}),
        ({"outside": 40, "previous_pass": 160, "search": 100}, {"outside", "previous_pass"}),
    ],
)
def test_a_search_joins_the_first_pass_or_replaces_it_or_stays_out(errors, kept):
    assert sources_within_reach({Source(name): count for name, count in errors.items()}) == set(map(Source, kept))


def train_with_searches(stage):
    """Train on words with tones, after a first pass that hears only OU. Two training words are seen once."""
    put("conf/mfcc.conf", f"--sample-frequency={RATE}\n")
    for name in ("train", "dev", "test"):
        said = {key: list(map(SPELLINGS.get, words)) for key, words in read_transcripts(f"data/{name}/text").items()}
        if name == "train":
            for key in list(said)[:2]:
                said[key][:2] = ["".join(said[key][:2])]
        put(f"data/{name}/text", "".join(f"{key} {' '.join(words)}\n" for key, words in said.items()))
        Path(f"data/{name}/utt2spk").unlink()
        script("steps/make_features.sh", "--nj", 1, "--kaldi-config", "conf/mfcc.conf", f"data/{name}", name)
        put(f"{name}.txt", "".join(f'{{"id": "{key}", "hyps": [{{"text": "OU", "score": 0}}]}}\n' for key in said))
        stage("import-nbest", f"{name}.txt", f"nbest_{name}")
    stage("make-lexicon", "--pronunciations", "letters", "train/text", "lexicon")
    stage("prepare-lang", "lexicon", "letters")
    config = ("--nj", 1, "--config", put("quick.yaml", QUICK))
    script("steps/train_gmm.sh", *config, "train", "letters", "gmm")
    options = ("--default-scorers", "klhmm,ngram", "--realign", "always", "--search", "true")
    script("steps/train_rescorer.sh", *config, *options, "train", "letters", "gmm", "dev", "nbest_dev", "model")
    script("steps/rescore.sh", "--nj", 1, "model", "test", "nbest_test", "out")


@pytest.mark.long
def test_the_searches_replace_a_deaf_first_pass_in_the_steps_and_in_the_python_call(stage, toy):
    assert SPELLINGS.keys() == WORDS.keys()
    train_with_searches(stage)
    assert "AÍ a i2\n" in Path("lexicon").read_text()
    estimator = load_klhmm("model/klhmm.model").estimator
    assert estimator.inputs.pitch and {"u", "u2"} <= set(estimator.classes.names)
    assert read_trained(Path("model")).passes[1].sources == (Source.SEARCH, Source.PIECES)
    assert GOES_ON in Path("model/search/pieces/words.txt").read_text()

    chosen = read_transcripts("out/text")
    assert sum(chosen[key] == said for key, said in read_transcripts("test/text").items()) >= 20
    assert set(map(tuple, read_transcripts("out/text.first_pass").values())) == {("OU",)}
    timed = [line.split()[4] for line in Path("out/ctm").read_text().splitlines()]
    assert timed == [word for words in chosen.values() for word in words]
    errors = Path("out/wer_rescored").read_text().split()[3]
    baseline = Path("out/report.txt").read_text().splitlines()[4].split()[3]
    assert f"from {baseline} to {errors}," in Path("out/report.html").read_text()
    rescorer = asrboost.Rescorer.load("model")
    for key in list(chosen)[:10]:
        assert rescorer.rescore([("OU", 0.0)], f"data/test/{key}.wav")[0].text.split() == chosen[key]
