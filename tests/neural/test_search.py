"""Whisper's search, on a network whose probabilities are written out."""

from types import SimpleNamespace

import numpy as np
import pytest

from asrboost.neural.whisper_search import WhisperSearch
from asrboost.neural.whisper_text import WhisperSettings, WhisperText
from asrboost.text.repeats import ends_in_echo

END = 0x4000
"""Below it, a token is the character of that number."""
SPECIAL = {"<|endoftext|>": END, "<|startoftranscript|>": END + 1, "<|notimestamps|>": END + 2}


class Parrot:
    """A network and its decoder. It says a sentence, and then ends, or says it again with the next of some chances."""

    def __init__(self, sentence, chances):
        self.sentence = sentence
        self.chances = chances

    def hear(self, audio, padded):
        return audio

    def decoder(self, speech):
        return self

    def extend(self, tokens, ancestors):
        return ancestors.sum(axis=1) - 2

    def keep(self, nodes):
        pass

    def text_log_probs(self, lengths):
        log_probs = np.full((len(lengths), END + 1), -50, np.float32)
        for row, length in zip(log_probs, lengths, strict=True):
            said, place = divmod(length, len(self.sentence))
            row[ord(self.sentence[place])] = 0
            if said and not place:
                again = self.chances[min(said, len(self.chances)) - 1]
                row[[ord(self.sentence[0]), END]] = np.log([again, 1 - again])
        return log_probs


def search(network):
    tokenizer = SimpleNamespace(token_to_id=SPECIAL.get, decode=lambda tokens, **_: "".join(map(chr, tokens)))
    settings = WhisperSettings(100, 30, 448, [], {}, {}, None, {"language": ""})
    found = WhisperSearch(network, WhisperText(tokenizer, settings, "parrot"), settings).search(np.zeros(900), 4, 9)
    return [text for text, score in found if score > -20]


@pytest.mark.parametrize("sentence", ["we have the same interests.", "わたしはきょうもここでまっています"])
def test_a_list_has_no_echo_of_a_likelier_hypothesis(sentence):
    assert search(Parrot(sentence, [0.4])) == [sentence]


def test_a_sentence_that_was_likely_said_twice_stays_beside_the_single_one():
    sentence = "we have the same interests."
    assert search(Parrot(sentence, [0.9, 0.3])) == [2 * sentence, sentence]


def test_a_short_word_may_come_again():
    assert search(Parrot("no.", [0.4]))[:3] == ["no.", "no.no.", "no.no.no."]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [("", False), ("one zero one zero", False), ("Come with me, come with me", True), ("come with me or not", False)],
)
def test_an_echo_is_a_dozen_characters_that_came_before(text, wanted):
    assert ends_in_echo(text) == wanted
