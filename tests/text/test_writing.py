"""Capitals, punctuation and numerals, and the cues of subtitles."""

from pathlib import Path

import numpy as np
import pytest

from asrboost.text.conventions import learn_conventions, load_conventions, save_conventions
from asrboost.text.cues import Cue, format_srt, format_vtt, make_cues, width_of
from asrboost.text.language import Language
from asrboost.text.scripts import join_written
from asrboost.text.style import Style, plain_style
from asrboost.text.writer import Writer
from asrboost.text.written import read_written

from support import put

PROSE = [
    "We met Anna in Paris, but she left.",
    "They paid 25 euros for one e-mail.",
    "Did you see Anna?",
    "Did they pay 40 euros?",
    "I think I saw the train, but it left.",
    "The train left Paris in 1990.",
] * 8


def writer_for(transcripts, code="en", keeps_words=False):
    style = Style(locale=code) if keeps_words else plain_style(Language(code), transcripts)
    save_conventions("conventions", learn_conventions(transcripts, style))
    return Writer(load_conventions("conventions"))


def write(writer, spoken, prose=None, ends_at_pause=True):
    """A bar stands for a short pause."""
    tokens = spoken.split()
    pauses = [0.4 * token.endswith("|") for token in tokens[:-1]]
    written = writer.write([token.rstrip("|") for token in tokens], pauses, ends_at_pause, prose)
    assert sum(count for count, _ in written) == len(tokens)
    return join_written([text for _, text in written])


@pytest.mark.parametrize(
    ("spoken", "wanted"),
    [
        ("i met anna in paris but it left", "I met Anna in Paris, but it left."),
        ("did you pay seventy three euros", "Did you pay 73 euros?"),
        ("we saw one e mail", "We saw one e-mail."),
        ("she left| the train left", "She left. The train left."),
        ("did they pay nine thousand forty euros", "Did they pay nine thousand forty euros?"),
    ],
)
def test_words_are_written_as_the_transcripts_have_them(spoken, wanted):
    assert write(writer_for(PROSE), spoken) == wanted


def test_a_sentence_that_was_cut_for_its_length_goes_on():
    writer = writer_for(PROSE)
    assert [write(writer, "i think the", None, False), write(writer, "train left")] == ["I think the", "train left."]


def test_the_recogniser_gives_only_the_new_names_of_transcripts_that_are_prose():
    spoken = "we met olga in paris| but the train left"
    prose = "We met Olga in Paris; but the Train left!"
    assert write(writer_for(PROSE), spoken, prose) == "We met Olga in Paris, but the train left."


@pytest.mark.parametrize(
    ("spoken", "prose", "wanted"),
    [
        ("YES I SAW TOM AT TWENTY FIVE", "Yes, I saw Tom at 25! Yes, I", "Yes, I saw Tom at 25!"),
        ("WHERE IS THE KANGAROO I ASKED", "Where is the Ken Garu? I asked.", "Where is the kangaroo? I asked."),
        ("TWENTY SIX CATS I THINK", "25 Cats", "Twenty six Cats I think."),
        ("GO HOME", "", "Go home."),
    ],
)
def test_transcripts_in_capitals_borrow_where_the_words_agree(spoken, prose, wanted):
    assert write(writer_for(["A CAT", "THE DOG"]), spoken, prose) == wanted


def test_with_nothing_to_go_by_the_words_stay():
    assert write(writer_for(["A CAT", "THE DOG"]), "THE CAT") == "THE CAT"
    assert write(writer_for(PROSE, keeps_words=True), "but Anna left.") == "but Anna left."


@pytest.mark.parametrize("spoken", ["we met zo\u00eb", "we met zoe\u0308"])
def test_decomposed_letters_are_written_composed(spoken):
    assert write(writer_for(["We met Zoe\u0308."] * 9), spoken) == "We met Zo\u00eb."


def test_other_languages_keep_their_own_marks():
    spanish = writer_for(["¿Dónde está Ana?", "Ana está aquí."] * 9, "es")
    assert write(spanish, "dónde está ana") == "¿Dónde está Ana?"
    assert write(writer_for(["İyi bir gün.", "Çok iyi."] * 9, "tr"), "iyi bir gün") == "İyi bir gün."
    chinese = writer_for(["你好，我在北京。", "他在上海。"] * 9, "zh-Hans")
    assert write(chinese, "你 好 他 在 北 京") == "你好，他在北京。"


@pytest.mark.parametrize("seed", range(20))
def test_any_text_is_read_as_the_words_that_its_style_gives(seed):
    parts = ["Ann", "it's", "é", "25", "x-ray", ",", ". ", "?", " ", " ", " ", "\u00ad", "«", "’", "—", "कि"]
    text = " ".join(np.random.default_rng(seed).choice(parts, 30))
    style = plain_style(Language("en"), [])
    assert [key for word in read_written(text, style) for key in word.spoken] == style.words(text)


def timed(text, step=0.3):
    return [(step * at, step * (at + 1), word) for at, word in enumerate(text.split())]


def test_cues_follow_sentences_clauses_and_pauses():
    text = "It rained. When the last of the many guests had finally gone home, "
    text += "we washed all of the dishes and went to bed."
    assert [" / ".join(cue.lines) for cue in make_cues(timed(text))] == [
        "It rained.",
        "When the last of the many / guests had finally gone home,",
        "we washed all of the dishes / and went to bed.",
    ]
    first, second = make_cues([(3599.5, 3600, "A"), (3600, 3600.5, "B"), (3602, 3603, "C")])
    assert format_srt(1, first) == "1\n00:59:59,500 --> 01:00:00,500\nA B\n\n" and second == Cue(3602, 3603, ["C"])


def test_tags_and_markup_never_reach_a_cue():
    (cue,) = make_cues(timed("<unk> [noise] <i>R&D</i> !SIL {\\an8}is --> fun"))
    assert format_vtt(cue) == "00:00:00.600 --> 00:00:02.100\nR&amp;D is -- fun\n\n"


@pytest.mark.parametrize("seed", range(20))
def test_cues_keep_all_words_within_the_limits_in_any_script(seed):
    generator = np.random.default_rng(seed)
    pool = [
        ["word", "a", "extraordinarily", "end.", "so,"],
        ["今天", "的", "问题。", "话" * 30, "AI"],
        ["한국어", "é"],
    ][seed % 3]
    words = timed(" ".join(generator.choice(pool, 80)), generator.uniform(0.1, 1))
    cues = list(make_cues(words))
    assert "".join(line for cue in cues for line in cue.lines).replace(" ", "") == "".join(word for *_, word in words)
    assert all(
        len(cue.lines) <= 2 and max(map(width_of, cue.lines)) <= 42 and cue.end - cue.start < 6.001 for cue in cues
    )


def test_chinese_subtitles_have_no_spaces(stage):
    put("ctm", "".join(f"talk 1 {0.2 * at:.1f} 0.2 话\n" for at in range(28)))
    stage("write-subtitles", "ctm", "out")
    assert Path("out/talk.srt").read_text().splitlines()[2:4] == ["话" * 14] * 2


def test_the_dots_of_an_abbreviation_end_no_sentence_and_no_cue():
    spoken = "I MET MISTER SMITH AND DR JONES AT FIVE P M TODAY IN THE U S"
    text = write(writer_for(["A CAT"]), spoken, "I met Mr. Smith and Dr. Jones at 5 p.m. today in the U.S.")
    assert text == "I met mister Smith and Dr. Jones at 5 p.m. today in the U.S."
    assert [cue.lines for cue in make_cues(timed("I met Dr. Jones. He left."))] == [["I met Dr. Jones."], ["He left."]]


@pytest.mark.parametrize("number", ["one hundred and five", "two thousand and ten", "twenty five point five"])
def test_no_part_of_a_number_is_put_into_digits_by_itself(number):
    assert write(writer_for(PROSE), f"they paid {number} euros") == f"They paid {number} euros."


def test_words_that_were_trained_with_their_marks_keep_them():
    writer = writer_for(["hello, there.", "how are you?"], keeps_words=True)
    assert write(writer, "hello, there. how are you?", "Hello there, how are you.") == "Hello, there. How are you?"
