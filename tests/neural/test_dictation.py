"""A Whisper's capitals, marks and numerals for recognised words, from a network whose choices are written out."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

from asrboost.neural.whisper_search import WhisperSearch
from asrboost.neural.whisper_text import WhisperSettings, WhisperText

END = 200
SPECIAL = {"<|endoftext|>": END, "<|startoftranscript|>": END + 1, "<|notimestamps|>": END + 2}
PROMPT = 2


class Scribe:
    """A tokenizer of whole words, a network and its decoder. After each ending of a text, it has its next token."""

    def __init__(self, choices):
        self.choices = choices
        self.pieces = []
        self.nodes = []
        self.steps = 0
        self.token_to_id = SPECIAL.get

    def token(self, piece):
        if piece not in self.pieces:
            self.pieces.append(piece)
        return self.pieces.index(piece)

    def encode(self, text, add_special_tokens):
        return SimpleNamespace(ids=list(map(self.token, re.findall(r" ?[A-Za-z]+|.", text))))

    def decode(self, tokens, skip_special_tokens=False):
        return "".join(self.pieces[token] if token < END else "<|endoftext|>" for token in tokens)

    def hear(self, audio, padded):
        return audio

    def decoder(self, speech):
        return self

    def extend(self, tokens, ancestors):
        self.steps += 1
        self.nodes += tokens.tolist()
        return [self.decode(np.array(self.nodes)[row][PROMPT:]) for row in ancestors]

    def keep(self, nodes):
        self.nodes = [self.nodes[node] for node in nodes]

    def text_log_probs(self, texts):
        log_probs = np.full((len(texts), END + 1), -9, np.float32)
        for row, text in zip(log_probs, texts, strict=True):
            piece = next((piece for ending, piece in self.choices.items() if text.endswith(ending)), " other")
            row[self.token(piece) if piece else END] = 0
        return log_probs


def sketch(spoken, scribe):
    settings = WhisperSettings(100, 30, 448, [], {}, {}, None, None)
    return WhisperSearch(scribe, WhisperText(scribe, settings, "scribe"), settings).sketch(np.zeros(9), spoken.split())


@pytest.mark.parametrize(
    ("spoken", "choices", "wanted"),
    [
        ("SO WE MET OLGA", {"So": ",", "met": " Olga", "Olga": "?"}, " So, we met Olga?"),
        ("we met olga", {"met": " Ol"}, " We met Olga"),
        ("we met olga", {"met": " Anna", "We": ""}, " We met olga"),
        ("an old t shirt", {" t": "-"}, " An old t-shirt"),
        ("wait for me", {"Wait": ".", ".": "."}, " Wait. for me"),
        ("the twenty third of may", {"The": " 23", "23": "rd", "rd": " of", "of": " May"}, " The 23rd of May"),
        ("gate twenty one", {"Gate": " 21", "21": ".", ".": ""}, " Gate 21."),
        ("gate closed", {"closed": " 21"}, " Gate closed"),
        ("雨 なら 二 回 行く", {"ら": "、", "、": "2", "2": "回", "く": "。"}, "雨なら、2回行く。"),
        ("हाँ चलो", {"हाँ": ","}, " हाँ, चलो"),
    ],
)
def test_the_model_writes_our_words_in_its_own_way(spoken, choices, wanted):
    assert sketch(spoken, Scribe(choices)) == wanted


def test_words_that_the_model_would_not_write_cost_no_steps():
    scribe = Scribe({})
    assert sketch("la " * 26, scribe) == " La" + 25 * " la"
    assert scribe.steps == 3


def test_a_numeral_that_runs_on_is_cut():
    assert sketch("one two", Scribe({"": " 1"})) == 5 * " 1"
