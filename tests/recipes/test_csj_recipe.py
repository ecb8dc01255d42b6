"""The CSJ recipe, whole, on a tiny synthetic stand-in, from recipes copied to a path with a space."""

import csv
import shutil
import subprocess
from pathlib import Path

import pytest

from asrboost.cli.main import run

from support import put, script

TINY = "sentences: 4\nn: 10\nrounds: 8\niterations: 10\ngaussians: 200\nmax-active: 500\nlattice-beam: 4\n"
TINY += "scorers: subclass,adaboost,ngram\n"
STAND_IN = ("--stand-in", "--nj", "1", "--max-ngrams", "300", "--work", "my work")


def recipe(folder, *arguments):
    done = subprocess.run(
        [folder / "my recipes/csj/run.sh", "--config", "tiny.yaml", *arguments],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done


def results(work):
    return {
        (row["system"], row["set"]): row
        for row in csv.DictReader((work / "results.tsv").read_text().splitlines(), delimiter="\t")
    }


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("csj")
    assert run(["copy-recipes", str(folder / "my recipes")]) == 0
    put(folder / "tiny.yaml", TINY)
    return folder, recipe(folder, *STAND_IN)


def test_from_the_corpus_to_the_papers_tables(stage, finished):
    folder, done = finished
    work = folder / "my work"
    rows = results(work)
    assert set(rows) == {
        (system, part)
        for system in ("mono", "tri", "tri_mbr", "sat", "sat_mbr", "adaboost", "subclass", "ngram", "fused")
        for part in ("dev", "eval1", "eval2", "eval3")
    }
    assert done.stdout.endswith((work / "results.tsv").read_text()) and {row["speech"] for row in rows.values()} == {
        "synthetic"
    }
    assert "Table 2" in done.stdout and "18.70" in done.stdout and "synthetic speech" in done.stdout
    assert "words of eval3: " in done.stderr and "(CSJ has 17189)" in done.stderr
    assert (work / "exp/sat/decode_eval1/trans.1").exists()
    assert "expect about" in done.stderr and (work / "exp/tri/graph/G.whole.arpa").exists()
    assert (work / "exp/rescorer/eval1/lattices/lat.1.gz").exists()
    row = rows["subclass", "eval3"]
    line = stage(
        "score-wer", "--filter-dir", folder / "my recipes/csj/local", work / "data/eval3/text", work / row["text"]
    ).out
    assert f"[ {row['errors']} / {row['words']}," in line and float(row["wer"]) < 90
    assert int(row["words"]) == (work / "data/eval3/text").read_text().count("+")


@pytest.mark.long
def test_second_run_redoes_only_what_is_missing(finished):
    folder, first = finished
    model = folder / "my work/exp/tri/final.mdl"
    before = model.stat().st_mtime_ns
    (folder / "my work/exp/mono/decode_eval2/lat.1.gz").unlink()
    done = recipe(folder, *STAND_IN)
    assert done.stdout == first.stdout and model.stat().st_mtime_ns == before
    assert [line for line in done.stderr.splitlines() if ".sh: done" in line] == [
        f"decode.sh: done: {folder}/my work/exp/mono/decode_eval2"
    ]


@pytest.mark.long
def test_from_a_kaldi_experiment_the_chain_model_is_rescored_and_each_set_is_tuned_on_another(finished):
    folder, _ = finished
    work, kaldi = folder / "my work", folder / "s5"
    places = {"data/lang": "data/lang", "data/train": "data/train_nodup", "exp/tri": "exp/tri4_ali_nodup"}
    for part in ("eval1", "eval2", "eval3"):
        places |= {f"data/{part}": f"data/{part}", f"exp/tri/decode_{part}": f"exp/tri4/decode_{part}_csj"}
    for ours, theirs in places.items():
        shutil.copytree(work / ours, kaldi / theirs)
    shutil.copy(work / "exp/tri/final.mdl", kaldi / "exp/tri4")
    put(kaldi / "local/wer_output_filter", "#!/bin/sh\ncut -d ' ' -f 1,2\n").chmod(0o755)
    shutil.copytree(work / "exp/mono", kaldi / "exp/chain/tdnn1a")  # Any second model will do.
    put(folder / "my queue/run", '#!/bin/sh\ncat "$1" >>"$1.used" && shift && exec "$ASRBOOST" run-jobs "$@"\n').chmod(
        0o755
    )
    put(folder / "queue.conf", "read\n")
    put(
        folder / "tiny.yaml",
        TINY.replace("subclass,adaboost,ngram", "adaboost") + "init-rescorer:\n  lattices: never\n",
    )
    before = set(kaldi.rglob("*"))
    done = recipe(
        folder, "--nj", "1", "--cmd", "my\\ queue/run queue.conf", "--stop-stage", "7", "--work", "second", "s5"
    )
    assert "rescoring exp/chain/tdnn1a, with the alignments exp/tri4_ali_nodup" in done.stderr
    assert "exp/chain/tdnn1a/decode_eval2" in (folder / "second/exp/rescorer_eval2/log/tune_first_pass.log").read_text()
    assert (folder / "queue.conf.used").exists()
    rows = results(folder / "second")
    assert set(kaldi.rglob("*")) == before and {part for _, part in rows} == {"eval1", "eval2", "eval3"}
    assert {system for system, _ in rows} == {"chain_tdnn1a", "chain_tdnn1a_mbr", "adaboost", "fused"}
    assert rows["fused", "eval1"]["words"] == "8"  # The experiment's own filter keeps one word of each utterance.
    for reported, tuned in [(1, 2), (2, 3), (3, 1)]:
        model = folder / f"second/exp/rescorer_eval{tuned}"
        assert (model / f"eval{reported}/text").exists() and f"data/eval{tuned}/text" in (
            model / "log/tune_weights.log"
        ).read_text()


def test_with_no_corpus_it_offers_the_stand_in():
    script("csj/run.sh", fails="--stand-in")
    script("csj/run.sh", "--stand-in", "--lists", ".", fails="Drop --recogniser and --lists")
    assert not list(Path().iterdir())


def test_copying_again_keeps_edits_unless_forced(stage):
    stage("copy-recipes", "r")
    put("r/conf/csj.yaml", "n: 5\n")
    stage("copy-recipes", "r", fails="r/conf/csj.yaml differs")
    stage("copy-recipes", "--force", "r")
    assert "1000" in Path("r/conf/csj.yaml").read_text()
