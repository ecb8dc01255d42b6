import logging
from pathlib import Path

import pytest

from asrboost import InputError
from asrboost.corpora.csj import standin
from asrboost.corpora.csj.prepare import compare_counts, scored_words
from asrboost.corpora.csj.sdb import join_units, read_words
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.text.kana import phones_of

from support import example_of, put


def row(word, kana, untagged="", grammar="名詞", time="0001 00000.100-00001.000 L"):
    return "\t".join(["", "", "", f"{time}:-001-001", "", word, "", "", "", untagged, kana, grammar]) + "\r\n"


def words(*rows):
    return list(read_words(put("talk.sdb", "".join(rows).encode("cp932"))))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([row("(F えー)", "(F エー)")], [("えー+名詞", "エー")]),
        ([row("あの", "(W アン;アノ)")], [("あの+名詞", "アノ")]),
        ([row("音声", "オン(W セ;セー)")], [("音声+名詞", "オンセー")]),
        ([row("道具", "(W (? ドゴ);ドーグ)")], [("道具+名詞", "ドーグ")]),
        ([row("です", "(W デ;デス)ネ")], [("です+名詞", "デスネ")]),
        ([row("(F んー)", "(笑 (F ンー))<雑音><咳>")], [("ん+名詞", "ン")]),
        ([row("(A エー;Ａ)", "エー")], [("Ａ+名詞", "エー")]),
        (
            [row("(A エー", "エー"), row("アイ;ＡＩ)", "アイ"), row("の", "ノ")],
            [("ＡＩ+名詞", "エーアイ"), ("の+名詞", "ノ")],
        ),
        (
            [row("(A 二十", "ニジュー", "二十"), row("五;２５)", "ゴ", "五")],
            [("二十+名詞", "ニジュー"), ("五+名詞", "ゴ")],
        ),
        (
            [row("(A 三;３)", "サン", "三"), row("(A ビー;Ｂ)", "ビー", "ビー")],
            [("三+名詞", "サン"), ("Ｂ+名詞", "ビー")],
        ),
        (
            [row("し", "シ", grammar="動詞\tサ行変格Ａ\t連用形２\t\t促音便\u3000省略\t他")],
            [("し+動詞/サ行変格/連用形/促音便＿省略", "シ")],
        ),
        ([row("<咳>", "<咳>", grammar="")], []),
    ],
)
def test_each_form_of_tag(rows, expected):
    assert [(word.token, word.kana) for word in words(*rows)] == expected


def test_units_join_until_a_gap_a_long_span_or_the_other_channel():
    times = [
        "0.000-1.000 L",
        "0.000-1.000 L",
        "1.500-11.000 L",
        "11.100-12.000 L",
        "12.501-13.000 L",
        "13.100-14.000 R",
        "20.000-21.000 R",
    ]
    found = join_units(
        words(
            *(
                row(word, "ア", time=f"{times.index(time)} {time}")
                for word, time in zip("一二三四五六×", times, strict=True)
            )
        )
    )
    assert [(item.start, item.end, "".join(item.tokens).replace("+名詞", "")) for item in found] == [
        (0, 11000, "一二<sp>三"),
        (11100, 12000, "四"),
        (12501, 13000, "五"),
        (13100, 14000, "六"),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a\tb\n", "talk.sdb:1: 2 columns"),
        (row("a", "a", time="soon").encode(), "column 4"),
        (b"\n\x81", "talk.sdb:2: .*neither"),
        (row("(A エ", "エ").encode(), "inside a tag"),
    ],
)
def test_damaged_transcript_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        list(read_words(put("talk.sdb", content)))


@pytest.mark.parametrize(
    ("kana", "phones"),
    [
        ("キョーシツ", "ky o: sh i ts u"),
        ("ジッケン", "j i q k e N"),
        ("ファイルヲ", "f a i r u o"),
        ("ティーヴィー", "t i: b i:"),
        ("ウェブチェック", "w e b u ch e q k u"),
        ("フュヂュデュイェ", "hy u dy u d u i e"),
        ("ヤワヨーー", "y a w a y o:"),
        *((bad, None) for bad in ["", "ー", "ッ", "ァ", "アァ", "漢", "ンャ"]),
    ],
)
def test_kana_become_kaldis_phones(kana, phones):
    assert phones_of(kana) == (phones and phones.split())


@pytest.mark.parametrize(
    ("edition", "audio"),
    [("usb", "WAV/noncore/A09F9001.wav"), ("dvd", "dvd4/A09F9001/A09F9001.wav"), ("merl", "CSJ2004/WAV/A09F9001.wav")],
)
def test_each_edition_gives_sets_that_share_no_talk(stage, edition, audio):
    stage(*example_of("synthesise-csj"), "--edition", edition, "--sentences", 2)
    corpus = Path("corpora/stand_in").rename("corpora/CSJ")
    stage("prepare-csj", "--train-talks", "ADMRS", corpus, "all")
    stage(*example_of("prepare-csj"))
    talks = {
        name: set(read_transcripts(f"data/local/{name}/spk2utt"))
        for name in ("train", "dev", "eval1", "eval2", "eval3")
    }
    assert [len(found) for found in talks.values()] == [11, 5, 2, 2, 2] and len(set().union(*talks.values())) == 22
    assert talks["eval3"] == {"S00M0112", "S00F0066"} and f"CSJ/{audio}" in Path("data/local/dev/wav.scp").read_text()
    everyone = set(read_transcripts("all/train/spk2utt")) | set(read_transcripts("all/dev/spk2utt"))
    assert everyone - talks["train"] - talks["dev"] == {"D09M9200-L", "D09M9200-R", "S09F9100"}
    assert Path("data/local/dev/segments").read_text().startswith("A09F9001_0000500_")
    assert "×" not in Path("data/local/train/text").read_text() + Path("data/local/dict/lexicon.txt").read_text()


def test_the_language_model_has_every_talk_that_is_not_evaluated_held_out_or_excluded(stage):
    stage("synthesise-csj", "--sentences", 2, "corpus")
    stage("prepare-csj", "--train-talks", "A", "corpus", "local")
    text = read_transcripts("local/lm_text")
    talks = {key[:8] for key in text}
    trained = {key[:8] for key in read_transcripts("local/train/text")}
    assert talks - trained == {"M09F9003", "M09F9007", "M09F9011", "M09F9015", "S09F9100", "D09M9200"}
    assert len(trained) == 8 and trained < talks
    lexicon = {line.split()[0] for line in Path("local/dict/lexicon.txt").read_text().splitlines()}
    assert lexicon == {word for words in text.values() for word in words} | {"<unk>", "<sp>"}


def test_the_large_stand_in_has_further_talks_of_text(stage, monkeypatch):
    monkeypatch.setattr(standin, "_TALK_SECONDS", 12)
    scripts = standin.large_scripts(0.01, 500, 20_000, 0)
    standin.write_stand_in(Path("corpus"), "usb", scripts, 0)
    stage("prepare-csj", "corpus", "local")
    assert len(list(Path("corpus").rglob("*.wav"))) == 6
    assert len({key[:8] for key in read_transcripts("local/lm_text")}) == 7


def test_stand_in_overwrites_nothing_else_and_a_wrong_folder_is_named(stage):
    put("mine/notes", "keep")
    stage("synthesise-csj", "mine", fails="something other than a stand-in")
    stage("prepare-csj", "mine", "data", fails="USB, DVD or MERL")


def test_counts_that_differ_from_csjs_get_a_warning(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("asrboost"), "propagate", True)
    assert scored_words(["<sp> あ+感動詞 <unk>", "は+助詞 <sp> で+助詞"]) == 3
    compare_counts({"talks": (986, 986), "words of eval1": (7, None)}, is_real=True)
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]
    compare_counts({"talks": (986, 986), "words of eval1": (26_027, 26_028)}, is_real=True)
    assert "the words of eval1 differ from CSJ's" in caplog.messages[-1]
