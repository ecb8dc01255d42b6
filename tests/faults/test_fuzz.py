"""Damage each kind of file, and give it to a stage that uses it. `make fuzz` runs many more cases, with sanitizers."""

import gzip
import io
import os
import random
import re
import resource
import signal
import struct
import traceback
import zipfile
from pathlib import Path

import pytest

from asrboost.cli.main import run

from support import ROOT, put

CASES = int(os.environ.get("ASRBOOST_FUZZ", 4))
NUMBERS = (0, 1, -1, 2, 7, 255, 65_536, 2**24, 2**31 - 1, -(2**31))
NBEST = "extract-nbest --n 5 tri/final.mdl lang/words.txt ark:{} out"
DECODE, ALIGN = "decode-speech tri tri/graph/HCLG.fst two ark:o", "align --ctm c tri lang two ark:o"
STORED = "score-{} model/{} two toy_lists ark:o"
TARGETS = {
    "matrices": "copy-table ark:matrices ark,t:o",
    "matrices.txt": "copy-table ark:matrices.txt ark:o",
    "ali": "split-alignments tri/final.mdl ark:ali ark:o",
    "lat": NBEST.format("lat"),
    "lat.txt": NBEST.format("lat.txt"),
    "tri/final.mdl": ALIGN,
    "tri/tree": "build-graph lang tri o_graph",
    "tri/graph/HCLG.fst": DECODE,
    "lang/L.fst": ALIGN,
    "lang/G.fst": "build-graph lang tri o_graph",
    "lang/topo": "train-gmm --iterations 2 --gaussians 9 two lang o_mono",
    "lm.arpa": "prepare-lang --arpa lm.arpa lexicon o_lang",
    "toy_lists/paths.ark": STORED.format("ssm", "ssm.model"),
    "toy_lists/segments.ark": STORED.format("ssm", "ssm.model"),
    "model/ssm.model": STORED.format("ssm", "ssm.model"),
    "model/klhmm.model": STORED.format("klhmm --fbanks fbank", "klhmm.model"),
    "model/klhmm.bbf": "apply-bbf model/klhmm.bbf fbank ark:o",
    "model/subclass.boost": "score-phones model/subclass.boost two ark:toy_lists/segments.ark o",
    "model/perceptron.rerank": "score-text model/perceptron.rerank toy_lists ark:o",
    "model/first_pass.yaml": "rescore-nbest --weights model/first_pass.yaml toy_lists o",
    "talk.sdb": None,
}


def mutate(data, generator):
    if data.startswith(b"PK"):  # Inside a model's members, where the checksums do not find it.
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
            victim = generator.choice([*old.namelist(), "header.json", "header.json"])
            for name in old.namelist():
                new.writestr(name, mutate(old.read(name), generator) if name == victim else old.read(name))
        return packed.getvalue()
    at, kind = generator.randrange(min(len(data), generator.choice([200, 2000, 1 << 30]))), generator.randrange(7)
    numbers = list(re.finditer(rb"(?<=\x04)....|(?<=[ \t\n_,(])-?\d[\d.]*", data, re.DOTALL))
    if kind < 3 and numbers:
        found, value = generator.choice(numbers), generator.choice(NUMBERS)
        spelt = generator.choice([str(value), str(value), "NaN", "1e38", "0.5"]).encode()
        return (
            data[: found.start()]
            + (struct.pack("<i", value) if data[found.start() - 1] == 4 else spelt)
            + data[found.end() :]
        )
    if kind < 5:
        word = struct.pack("<i", generator.choice(NUMBERS)) if kind % 2 else generator.randbytes(1)
        return data[:at] + word + data[at + len(word) :]
    return data[:at] if kind == 5 else data[:at] + data[max(at + generator.randint(-40, 40), 0) :]


def read_talk():
    from asrboost import InputError
    from asrboost.corpora.csj.sdb import join_units, read_words

    try:
        return int(not list(join_units(read_words(Path("talk.sdb")))))
    except InputError:
        return 1


def in_a_child(line):
    """Return the exit status. A traceback gives 70, and a crash or a hang a negative one."""
    if not (child := os.fork()):
        try:
            signal.alarm(60)
            if "ASAN_OPTIONS" not in os.environ:  # The sanitizer has a cap of its own.
                size = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
                resource.setrlimit(resource.RLIMIT_AS, (size + (2 << 30),) * 2)
            os._exit(run(line.split()) if line else read_talk())
        except BaseException:
            traceback.print_exc()
        os._exit(70)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="the cap on memory needs Linux")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning", "ignore::RuntimeWarning")
def test_no_damage_crashes_or_hangs_a_stage(stage, trained, capfd):
    for name in ("utt2spk", "text", "wav.scp", "feats.scp", "cmvn.scp"):
        lines = Path("data/dev", name).read_text().splitlines(keepends=True)
        put(f"two/{name}", "".join(lines[:2]))
        put(f"fbank/{name}", "".join(lines[:2]))
    for path in (ROOT / "tests/stored/v2/rescorer").glob("*.*"):
        put(f"model/{path.name}", path.read_bytes())
    put("toy_words", Path("model/words.txt").read_text())
    put("toy_lat", gzip.decompress(Path("exp/decode_dev/lat.1.gz").read_bytes()).partition(b"dev0-12 ")[0])
    row = "\t\t\t0001 00000.100-00001.000 L:-001-001\t\t{}\t\t\t\t\t{}\t名詞\r\n"
    put(
        "talk.sdb",
        (row.format("(A エー;Ａ)", "(W エ;エー)") + row.format("(F あの)", "(笑 (F アノ))<咳>")).encode("cp932") * 3,
    )
    for line in [
        "compute-features --type fbank --kaldi-config model/fbank.conf two ark,scp:fbank/ark,fbank/feats.scp",
        "sum-speaker-stats two/utt2spk scp:fbank/feats.scp ark,scp:fbank/cmvn,fbank/cmvn.scp",
        "extract-nbest --n 3 exp/final.mdl toy_words ark:toy_lat toy_lists",
        "copy-table scp:two/feats.scp ark:matrices",
        "copy-table scp:two/feats.scp ark,t:matrices.txt",
        "align tri lang two ark:ali",
        "decode-speech tri tri/graph/HCLG.fst two ark:lat",
        "copy-table --type lattice ark:lat ark,t:lat.txt",
    ]:
        stage(*line.split())
    faults, refused = [], 0
    for name, line in TARGETS.items():
        sound = Path(name).read_bytes()
        if line:
            stage(*line.split())  # Sound input passes, and the children find the modules loaded.
        for seed in range(CASES):
            put(name, mutate(sound, random.Random(f"{name} {seed}")))
            status, said = in_a_child(line), capfd.readouterr().err
            refused += status == 1
            if status not in (0, 1) or "Sanitizer" in said:
                faults.append(f"{name}, seed {seed}: status {status}: {said[-400:]}")
        put(name, sound)
    print(f"{CASES * len(TARGETS)} inputs, {refused} refused, {len(faults)} faults")
    assert refused > CASES * len(TARGETS) // 4
    assert not faults, "\n".join(faults)
