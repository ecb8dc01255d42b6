from pathlib import Path

import pytest

from asrboost import InputError
from asrboost.kaldi.datadir import in_part
from asrboost.kaldi.lang import load_lang
from asrboost.kaldi.transcripts import read_transcripts

from support import put


def test_only_ascii_space_separates_words():
    put("text", "a x\u00a0y\u3000z\tw\r\nb\n")
    assert read_transcripts("text") == {"a": ["x\u00a0y\u3000z", "w"], "b": []}


@pytest.mark.parametrize(
    ("sets", "bases"),
    [
        (["AA_B AA0_E AA1_I", "B_S", "K_B"], ["AA", "AA", "AA", "B", "K"]),
        (["a a:", "k", "N"], ["a", "a", "k", "N"]),
        (["p1", "p2", "p3"], ["p1", "p2", "p3"]),
        (["a1", "a2", *"bcdefg"], ["a", "a", *"bcdefg"]),
    ],
)
def test_base_phones_drop_position_stress_and_tone(sets, bases):
    phones = ["<eps>", "SIL", *" ".join(sets).split(), "#0"]
    put("lang/phones.txt", "".join(f"{phone} {index}\n" for index, phone in enumerate(phones)))
    put("lang/phones/silence.txt", "SIL\n")
    put("lang/phones/sets.txt", "\n".join(["SIL", *sets]))
    assert list(load_lang(Path("lang")).bases.values()) == ["SIL", *bases]


def test_folder_that_is_no_lang_folder_is_named():
    with pytest.raises(InputError, match="has no phones.txt"):
        load_lang(Path())


@pytest.mark.parametrize("jobs", [1, 3, 9])
def test_every_key_falls_in_exactly_one_part(jobs):
    parts = [in_part("bdfh", (job, jobs)) for job in range(1, jobs + 1)]
    assert all(sum(part(key) for part in parts) == 1 for key in "abcdefghi")


def test_a_stage_that_finds_nothing_names_the_empty_table(stage, trained):
    stage("split-alignments", "tri/final.mdl", f"ark:{put('ali', '')}", "ark:out", fails="ali is empty.")
    put("data/dev/text", "\n")
    stage("align", "tri", "lang", "data/dev", "ark:out", fails="data/dev/text is empty.")
    put("lang/phones/align_lexicon.txt", "")
    stage("align", "--ctm", "ctm", "tri", "lang", "data/test", "ark:out", fails="align_lexicon.txt is empty.")


def test_the_order_of_a_tables_lines_changes_no_model_and_no_statistic(stage, trained):
    stage("split-alignments", "tri/final.mdl", "ark:tri/ali.1.gz", "ark:segments")
    for out in ("first", "second"):
        stage("train-ssm", "tri", "data/train", "lang", "ark:segments", f"{out}.ssm")
        stage("sum-speaker-stats", "data/train/utt2spk", "scp:data/train/feats.scp", f"ark:{out}.stats")
        for name in ("lang/phones.txt", "data/train/feats.scp"):
            put(name, "".join(reversed(Path(name).read_text().splitlines(keepends=True))))
    for kind in ("ssm", "stats"):
        assert Path(f"first.{kind}").read_bytes() == Path(f"second.{kind}").read_bytes()
