"""Texts in many scripts, from finding their language to pronouncing their words."""

import json
import signal
import unicodedata
from pathlib import Path

import pytest
from num2words import CONVERTER_CLASSES

from asrboost.kaldi.codecs import SCORES
from asrboost.lm.pronunciations import MAX_PHONES, Speller, make_lexicon
from asrboost.text import japanese
from asrboost.text.language import Language
from asrboost.text.letters import letters_of
from asrboost.text.numerals import spell_numerals
from asrboost.text.prose import as_prose
from asrboost.text.repeats import without_loop
from asrboost.text.style import plain_style

from support import example_of, load, put

needs_extra = pytest.mark.skipif(not japanese.has_analyser(), reason="needs the extra 'languages'")


@pytest.mark.parametrize(
    ("text", "tag", "unit"),
    [
        ("GATE FOUR ONE SIX", "en", "word"),
        ("Das ist nicht der Zug, mit dem sie und ich auf die Insel fahren.", "de", "word"),
        ("bána bo báatúsá ambángé wa ámεi mweré twéé la ngá", "und", "word"),
        ("habari ya asubuhi rafiki yangu", "und", "word"),
        ("東京へ行きます。", "ja", "character"),
        ("我们用iPhone说话", "zh-Hans", "character"),
        ("我們說話", "zh-Hant", "character"),
        ("สวัสดีครับ", "th", "character"),
        ("안녕하세요 여러분", "ko", "word"),
    ],
)
def test_the_language_is_found_from_the_text(text, tag, unit):
    assert (Language.of([text]).tag, Language.of([text]).unit) == (tag, unit)


@pytest.mark.parametrize(
    ("code", "text", "words"),
    [
        ("en", "“Well-known,” he said\u00a0— in the '90s [noise].", "well known he said in the nineties noise"),
        ("tr", "IŞIK İstanbul'da 3 gün.", "ışık istanbul'da üç gün"),
        ("fr", "Cafe\u0301\u202f: 21 ou 3,5\u00a0?", "café vingt et un ou 3,5"),
        ("hi", "हाँ, धीरे-धीरे चलो।", "हाँ धीरे धीरे चलो"),
        ("ar", "\u200fنعم، لماذا؟", "نعم لماذا"),
        ("mdw", "Wó twεrε 12 ngá.", "wó twεrε 12 ngá"),
        ("th", "ไปเที่ยว OK", "ไป เที่ ย ว ok"),
        pytest.param("ja", "３人が、がっこうへ 行く。", "三 人 が がっこう へ 行く", marks=needs_extra),
        pytest.param("zh-Hans", "我們說ＯＫ。", "我 们 说 ok", marks=needs_extra),
        pytest.param("zh-Hant", "我们说话", "我 們 說 話", marks=needs_extra),
        ("zh-Hant", "台北的皇后", "台 北 的 皇 后"),
    ],
)
def test_the_plain_style_keeps_only_what_tells_words_apart(code, text, words):
    style = plain_style(Language.of([], code), [])
    assert style.words(text) == words.split() == style.words(words)


@pytest.mark.parametrize(
    ("references", "heard", "wanted"),
    [
        ("cafe\u0301 ferme\u0301", "Café fermé.", "cafe\u0301 ferme\u0301"),
        ("हाँ धीरे-धीरे चलो", "हाँ, धीरे-धीरे चलो", "हाँ धीरे-धीरे चलो"),
        ("房间 里 有 十一 个 人", "房间 里 有 11 个 人", "房间 里 有 11 个 人"),
        ("wó twεrε ya bísí", "Wó 11 bísí.", "wó 11 bísí"),
        (
            "built in the seventies",
            "In the 1970s, $1.4 billion.",
            "in the nineteen seventies one point four billion dollars",
        ),
        pytest.param("我们说话", "我們說話", "我们说话", marks=needs_extra),
    ],
)
def test_lists_are_brought_to_the_references_language(stage, references, heard, wanted):
    lists = put("lists", json.dumps({"id": "u", "hyps": [heard]}))
    stage("import-nbest", "--references", put("ref", f"u {references}\n"), lists, "nbest")
    assert Path("nbest/text").read_text() == f"u-1 {wanted}\n"


def test_no_speller_fails_or_hangs_on_a_numeral():
    previous = signal.signal(signal.SIGALRM, lambda *_: pytest.fail(f"{language} hangs"))
    signal.alarm(60)
    try:
        for language in CONVERTER_CLASSES:
            spelt = spell_numerals("1100 999999 1234567 91234567890 999999999999999", language)
            assert not any("0" <= letter <= "9" for letter in spelt)
    finally:
        signal.alarm(0)
        signal.signal(signal.SIGALRM, previous)


@pytest.mark.parametrize(
    ("word", "letters"),
    [
        ("がぱか", "が ぱ か"),
        ("Báatúsá", "b a a t u s a"),
        ("Žäñ", "ž ä ñ"),
        ("ሰላም", "s a l aa m e"),
        ("한", "ᄒ ᅡ ᆫ"),
        ("ดู้", "ด ู"),
    ],
)
def test_letters_keep_the_marks_that_make_another_sound(word, letters):
    assert letters_of(word) == letters_of(unicodedata.normalize("NFD", word)) == tuple(letters.split())


@pytest.mark.parametrize(
    ("text", "source", "word", "phones", "further", "its_phones"),
    [
        ("Please give, often.", "cmudict", "give,", "G IH V", "live.", "L IH V"),
        ("银 行 在 南 方", "pinyin", "行", "h ang", "函", "h an"),
        pytest.param("私 は 学校 へ 行く", "unidic", "は", "w a", "沸く", "w a k u", marks=needs_extra),
    ],
)
def test_each_language_has_its_own_pronunciations(text, source, word, phones, further, its_phones):
    lexicon, found = make_lexicon([text.split()], "auto", Language.of([text]))
    assert (found, lexicon[word]) == (source, [tuple(phones.split())])
    known = {phone for spellings in lexicon.values() for spelling in spellings for phone in spelling}
    assert Speller(lexicon, known).spell(further) == [tuple(its_phones.split())]


def test_a_large_script_gets_no_more_phones_than_a_graph_can_take():
    words = [chr(code) for code in range(0x4E00, 0x5200)]
    lexicon, _ = make_lexicon([words], "letters", Language())
    assert len(lexicon) == len(words) and len({spellings[0] for spellings in lexicon.values()}) == MAX_PHONES + 1


def test_a_loop_needs_no_spaces():
    assert without_loop("晴れです。" + 40 * "ありがとう。" + "あり") == "晴れです。ありがとう"
    assert without_loop("call 0000000000000000000000000000") == "call 0000000000000000000000000000"


def test_prose_has_its_scripts_spaces_and_stop():
    assert [as_prose(text.split()) for text in ("東京 へ 行く", "हाँ चलो", "I AM")] == [
        "東京へ行く。",
        "हाँ चलो।",
        "I am.",
    ]


def test_a_hot_word_is_found_spelt_out_and_within_unspaced_text(stage):
    stage("import-nbest", put("lists", '{"id": "u", "hyps": ["take route sixty six", "東京 タワーへ", "no"]}'), "nbest")
    stage("score-hot-words", put("hot", "Route 66\nNew York City\nSan Francisco\n"), "nbest", "ark:english")
    stage("score-hot-words", put("hot", "東京タワー\n"), "nbest", "ark:japanese")
    scores = [[row[0] for row in load(name, SCORES).values()] for name in ("english", "japanese")]
    assert scores == [[1, 0, 0], [0, 1, 0]]


def test_a_folders_language_reaches_the_later_stages(stage):
    put("data/train/wav.scp", "u u.wav\n")
    put("data/train/text", "u 你好，世界！\n")
    stage(*example_of("normalise-text"))
    stage("copy-data", "data/plain_train", "copy")
    stage("import-nbest", "--references", "copy/text", put("lists", '{"id": "u", "hyps": ["你好，世间。"]}'), "nbest")
    stage("rescore-nbest", "nbest", "best")
    stage(*example_of("write-config"))
    assert stage("score-wer", "--config", "language.yaml", "copy/text", "best").out.startswith("%CER 25.00 [ 1 / 4,")
    stage("train-ngram", "--no-ids", "--like", "copy/text", "-", put("corpus", "世界\u00a0你好。\n"), "lm")
    assert "界 你 好" in Path("lm").read_text()
    stage("normalise-text", "--text-language", "Mandarin", "data/train", "other", fails="not the code of a language")


def test_references_in_columns_are_refused(stage):
    stage("import-text", put("metadata.csv", "u1|Open it|Open it\n"), "out", fails="import-data")


@pytest.mark.parametrize(("count", "is_large"), [(100, False), (300, True)])
def test_a_lexicon_with_a_phone_for_each_character_is_warned_of(stage, count, is_large):
    put("lexicon", "".join(f"{chr(0x4E00 + number)} {chr(0x4E00 + number)}\n" for number in range(count)))
    assert ("27 million triphones" in stage("prepare-lang", "lexicon", "lang").err) == is_large
