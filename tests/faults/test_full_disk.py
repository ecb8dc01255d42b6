"""A stage that writes several files fails at each of them in turn. The earlier output must stay as it was."""

import errno
import io
import itertools
import shutil
from pathlib import Path

import pytest

from asrboost.base import outputs
from asrboost.cli.main import run

from support import put

NBEST = "extract-nbest --n {} exp/final.mdl toy_words ark:exp/decode_dev/lat.1.gz out"
GMM = "train-gmm --iterations 2 --gaussians {} data/{} lang out"


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path("out").rglob("*")}


def fill_the_disk(patch, at):
    """The ``at``-th file that is opened takes no byte. Its buffer hides that until it is flushed."""
    opened = itertools.count()

    class Full(io.FileIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    def open_one(path, mode):
        return io.BufferedWriter((Full if next(opened) == at else io.FileIO)(path, mode), 1 << 20)

    patch.setattr(outputs, "open", open_one, raising=False)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (NBEST.format(2), NBEST.format(3)),
        (
            "copy-table scp:data/dev/feats.scp ark,scp:out/a,out/s",
            "copy-table scp:data/test/feats.scp ark,scp:out/a,out/s",
        ),
        ("copy-data data/dev out", "copy-data data/test out"),
        ("prepare-lang --arpa lm.arpa lexicon out", "prepare-lang other_lexicon out"),
        (GMM.format(20, "train"), GMM.format(30, "dev")),
        ("copy-model mono data/dev out", "copy-model tri data/dev out"),
    ],
)
def test_a_full_disk_leaves_the_old_files_together(stage, trained, toy_copy, capfd, first, second):
    shutil.copy(toy_copy / "lang/words.txt", "toy_words")
    put("other_lexicon", "NEW n u\n")
    Path("out").mkdir()
    stage(*first.split())
    before = contents()
    for at in itertools.count():
        with pytest.MonkeyPatch.context() as patch:
            fill_the_disk(patch, at)
            if not run(second.split()):
                break
        said = capfd.readouterr().err
        assert "cannot write out/" in said and ".part" not in said and contents() == before
    assert at > 1 and contents() != before


def test_lists_do_not_replace_a_data_folders_transcripts(stage, toy):
    before = Path("data/dev/text").read_text()
    lists = put("lists", '{"id": "u", "hyps": [{"text": "A", "score": 0}]}')
    stage("import-nbest", lists, "data/dev", fails="whose text would be overwritten")
    assert Path("data/dev/text").read_text() == before


def test_a_failed_stage_leaves_no_folder(stage):
    stage("import-nbest", put("lists", "{"), "out", fails="not JSON")
    assert not Path("out").exists()


def test_no_cell_of_a_table_is_a_formula():
    outputs.write_tsv("tsv", [{"key": key, "score": -1} for key in ("=1", '"=1"', "@a", "a")])
    assert Path("tsv").read_text() == "key\tscore\n'=1\t-1\n'\"=1\"\t-1\n'@a\t-1\na\t-1\n"


def test_damage_that_is_met_late_changes_no_output(stage, trained):
    stage("copy-model", "tri", "data/dev", "out")
    stage("align", "out", "lang", "data/dev", "ark:out/ali.1.gz")
    before = {path: content for path, content in contents().items() if content}
    put("data/dev/dev5-35.mat", "")
    stage("align", "--textgrids", "out/grids", "tri", "lang", "data/dev", "ark:out/ali.1.gz", fails="dev5-35")
    put("tri/final.mdl", Path("tri/final.mdl").read_bytes()[:-99])
    stage("copy-model", "tri", "data/dev", "out", fails="tri/final.mdl")
    assert {path: content for path, content in contents().items() if content} == before
