import io
import tarfile
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import numpy as np
import pytest
import soundfile

from asrboost.cli.corpora.download_an4 import DIGEST
from asrboost.corpora.an4 import content_digest

from support import example_of, put, script


def make_corpus(folder, suffix):
    for name, ids in [("train", ["an1-fash-b", "cen2-fclc-b"]), ("test", ["an3-mxyz-b"])]:
        put(f"{folder}/etc/an4_{name}.fileids", "".join(f"set/{key}\n" for key in ids))
        put(f"{folder}/etc/an4_{name}.transcription", "".join(f"<s> GO </s> ({key})\n" for key in ids))
        for key in ids:
            path = put(f"{folder}/wav/set/{key}.{suffix}", "")
            soundfile.write(path, np.arange(999, dtype=np.int16), 16000, format=suffix.replace("sph", "nist"))
    put(f"{folder}/etc/an4.dic", "GO G OW\nGO(2) G UW\n")
    put(f"{folder}/etc/an4.{'ug.' if suffix == 'sph' else ''}lm", "model\n")
    return Path(folder)


@pytest.mark.parametrize("suffix", ["wav", "flac", "sph"])
def test_each_edition_gives_the_same_sets(stage, suffix):
    stage("prepare-an4", make_corpus("an4", suffix), "data")
    texts = [Path(f"data/{name}/text").read_text() for name in ("train", "dev", "test")]
    assert texts == ["fash-an1-b GO\n", "fclc-cen2-b GO\n", "mxyz-an3-b GO\n"]
    assert Path("data/dict/lexicon.txt").read_text() == "<UNK> SIL\nGO G OW\nGO G UW\n"
    assert content_digest(Path("an4")) == content_digest(make_corpus("other", "wav"))


def test_real_corpus_has_the_pinned_digest_and_kaldis_sets(stage, shared):
    assert content_digest(shared / "corpora/an4") == DIGEST
    stage("prepare-an4", shared / "corpora/an4", "data")
    for name in (f"data/{part}/{file}" for part in ("train", "dev", "test") for file in ("text", "utt2spk")):
        assert Path(name).read_text() == (shared / "egs/an4" / name).read_text()


@pytest.fixture
def url(tmp_path, monkeypatch):
    """Serve an archive of a tiny corpus on loopback. One member tries to leave its folder."""
    with tarfile.open(put("site/an4.tar.gz", ""), "w:gz") as archive:
        archive.add(make_corpus("source", "wav"), "an4-commit")
        archive.addfile(tarfile.TarInfo("an4-commit/../../../escaped"), io.BytesIO())
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/an4.tar.gz"
        server.shutdown()


def test_recipe_downloads_and_checks_the_corpus(url):
    config = put("config.yaml", f"download-an4: {{url: '{url}', digest: '{content_digest(Path('source'))}'}}\n")
    script("an4/run.sh", "--config", config, "--stop-stage", 0, "--work", "w")
    assert Path("w/data/local/test/text").read_text() == "mxyz-an3-b GO\n"
    assert not list(Path().rglob("escaped"))


def test_the_examples_of_the_help_download_and_prepare(stage, url):
    stage(*example_of("download-an4"), "--url", url, "--digest", content_digest(Path("source")))
    stage(*example_of("prepare-an4"))
    assert Path("data/local/test/text").read_text() == "mxyz-an3-b GO\n"


def test_wrong_missing_or_cut_download_leaves_nothing(stage, url):
    stage("download-an4", "--url", url, "new/an4", fails="is not the pinned copy")
    stage("download-an4", "--url", url + "x", "new/an4", fails="404")
    put("site/an4.tar.gz", Path("site/an4.tar.gz").read_bytes()[:900])
    stage("download-an4", "--url", url, "new/an4", fails="name its folder")
    assert not list(Path("new").iterdir())
