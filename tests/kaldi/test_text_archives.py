import io

import pytest

from asrboost.base.policy import policy
from asrboost.base.source import Source
from asrboost.base.textfile import read_keyed_lines
from asrboost.kaldi.codecs import INT_VECTOR, LATTICE, SCALAR, SCORES
from asrboost.kaldi.tables import read_table

from support import put


@pytest.mark.parametrize("end", ["\r", "\r\n", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize(
    ("codec", "text"),
    [
        (SCALAR, "é 1.5\n\nb tensor(-2.)"),
        (SCORES, "é 1.5\nb [ 1 2 ]\n"),
        (INT_VECTOR, "é 1 2\nb\nc 3\n"),
        (LATTICE, "é\n0 1 2 1,2,3_4\n1\n\nb \n0\n\n"),
    ],
)
def test_line_ends_and_marks_change_no_entry(codec, text, encoding, end):
    put("clean", text.encode())
    put("other", text.replace("\n", end).encode(encoding))
    clean = [(key, codec.pack(value, True)) for key, value in read_table("ark:clean", codec)]
    assert [(key, codec.pack(value, True)) for key, value in read_table("ark:other", codec)] == clean


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "utf-16-le", "utf-16-be", "iso2022_jp"])
def test_an_archive_and_a_text_file_agree_on_their_keys(encoding, monkeypatch):
    monkeypatch.setattr(policy, "encoding", encoding)
    put("table", "一 1\n目 2\n天 3\n".encode(encoding))  # In GBK, the first two are valid UTF-8 too.
    assert dict(read_table("ark:table", SCALAR)) == {"一": 1, "目": 2, "天": 3}
    assert [key for _, key, _ in read_keyed_lines("table")] == ["一", "目", "天"]


def test_a_mark_before_a_blank_line_does_not_end_the_table():
    put("table", "a 1\n\ufeff\nb 2\n".encode())
    assert dict(read_table("ark:table", SCALAR)) == {"a": 1, "b": 2}


def test_a_line_end_may_arrive_in_parts():
    stream = io.BytesIO(b"a\r\nb\r\rc\r")
    source = Source(lambda _: stream.read(1), "pipe")
    assert list(iter(source.line, b"")) == [b"a\r\n", b"b\r", b"\r", b"c\r"]
