"""Each stage meets each file that it reads in other forms, damaged, and through pipes. `make test-inputs` runs it."""

import gzip
import io
import multiprocessing
import os
import pickle
import re
import resource
import signal
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import pytest
from examples import each_example

from asrboost.cli.main import run

pytestmark = pytest.mark.skipif("ASRBOOST_FAULTS" not in os.environ, reason="takes minutes: run `make test-inputs`")
SHARES = 2
NO_INPUT = ("run-jobs", "copy-recipes", "list-scorers")
DRIVERS = ("train-rescorer", "apply-rescorer", "run-stage")
"""They read through the stages that they start, and through the checks of init-rescorer and check-decode."""
KEYED = re.compile(r"text|utt2spk|utt2domain|.*\.scp|.._cost|words.txt|phones.txt")


@dataclass
class Outcome:
    status: int
    log: str
    written: dict
    read: list


@dataclass
class Trial:
    wanted: str
    """The 'same' result; 'refused', unless the damage is never read; or 'either', since the file may be optional."""
    sources: list
    """The files that were changed, or else what an error should name."""
    form: str
    outcome: Outcome


def files():
    paths = (os.path.join(folder, name)[2:] for folder, _, names in os.walk(".") for name in names)
    return {path: os.stat(path).st_mtime_ns for path in paths}


def in_child(words, full_disk, answer):
    read = []
    sys.addaudithook(lambda event, facts: event == "open" and read.append(str(facts[0])))
    if full_disk:
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8))
    sys.stdout, sys.stderr = (io.TextIOWrapper(io.BytesIO(), write_through=True) for _ in range(2))
    try:
        status = run(words)
    except Exception as error:
        status = -1
        print(f"Traceback: {error!r}", file=sys.stderr)
    answer.send((status, sys.stdout.buffer.getvalue(), sys.stderr.buffer.getvalue().decode(), list(read)))


def attempt(words, kept, full_disk=False):
    """Run a stage in a process of its own, and put back what it changed."""
    before, (ours, theirs) = files(), multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=in_child, args=(words, full_disk, theirs))
    child.start()
    theirs.close()
    assert ours.poll(120), f"{words} hangs"
    status, printed, log, read = ours.recv()
    child.join()
    after, written = files(), {"-": printed} if printed else {}
    for path in (path for path in before | after if before.get(path) != after.get(path)):
        written[path] = Path(path).read_bytes() if path in after else None
        Path(path).write_bytes(kept[path]) if path in before else Path(path).unlink()
    return Outcome(status, log, written, [path for path in map(os.path.relpath, read) if path in before])


def other_forms(path, content):
    if b"\0" in content or content.startswith(b"\x1f\x8b") or not content.strip():
        return
    text = content.decode()
    yield "a BOM and CRLF", text.replace("\n", "\r\n").encode("utf-8-sig")
    yield "UTF-16", text.encode("utf-16")
    yield "blank lines and no last newline", text.replace("\n", "\n\n").rstrip().encode()
    if not path.endswith(".yaml"):
        yield "tabs and spaces", text.replace(" ", " \t ").replace("\n", " \n").encode()
    if KEYED.fullmatch(Path(path).name):
        yield "another order", b"".join(reversed(content.splitlines(keepends=True)))


def damaged_forms(path, content):
    yield "a pickle", b"key " + pickle.dumps({"key": [1.5]})
    if b"\0" in content:
        yield "cut short", content[: len(content) // 2 + 1]
    elif KEYED.fullmatch(Path(path).name):
        yield "a repeated key", content + content.splitlines(keepends=True)[0]


def lacking_forms(*_):
    yield "empty", b""
    yield "missing", None


def trial_with(contents, wanted, form, words, kept):
    for path, content in contents.items():
        Path(path).unlink() if content is None else Path(path).write_bytes(content)
    outcome = attempt(words, kept)
    for path in contents:
        Path(path).write_bytes(kept[path])
    return Trial(wanted, list(contents), form, outcome)


def trials_of_files(words, clean, kept):
    """All files take a harmless form together. Only where that fails are they tried one by one, to name the file."""
    kinds = {re.sub(r"[^/]*-[0-9]+\.", "", path): path for path in clean.read}  # One utterance stands for all.
    harmless = defaultdict(dict)
    for path in (path for path in kinds.values() if path != "quick.yaml"):
        for form, content in other_forms(path, kept[path]):
            harmless[form][path] = content
        for wanted, forms in [("refused", damaged_forms), ("either", lacking_forms)]:
            for form, content in forms(path, kept[path]):
                yield trial_with({path: content}, wanted, form, words, kept)
    for form, contents in harmless.items():
        together = trial_with(contents, "same", form, words, kept)
        yield together
        for path, content in contents.items() if fault_of(together, clean) else ():
            yield trial_with({path: content}, "same", form, words, kept)


def trials_of_arguments(words, clean, kept):
    for at, word in enumerate(words):
        head, _, path = word.rpartition(":")
        if path not in clean.read or path == "quick.yaml":
            continue
        head += ":" if head else ""
        Path("../a b").write_bytes(gzip.compress(gzip.decompress(kept[path]) if path.endswith(".gz") else kept[path]))
        forms = [("same", "../a b"), ("same", f"cat {path} |")]
        forms += [("refused", f"cat {path}; exit 3 |"), ("refused", "no-such-program |")]
        for wanted, form in forms if head else ():
            outcome = attempt([*words[:at], head + form, *words[at + 1 :]], kept)
            yield Trial(wanted, [form.rstrip(" |")], "as an argument", outcome)
    if clean.written.keys() - {"-"}:
        yield Trial("refused", ["too large"], "a full disk", attempt(words, kept, full_disk=True))


def essence(trial, path, content):
    """A copy keeps its source's spacing, and a table the order of the table that it was made from."""
    if content is None or path.endswith(("table.tsv", ".done")):  # They hold times, or digests of the inputs' bytes.
        return None
    if Path(path).name in (Path(source).name for source in trial.sources) and b"\0" not in content:
        return sorted(filter(None, map(bytes.split, content.splitlines())))
    if trial.form == "another order" and not content.startswith(b"PK"):
        return sorted(gzip.decompress(content) if path.endswith(".gz") else content)
    return content


def fault_of(trial, clean):
    outcome = trial.outcome
    source = trial.sources[0]
    if "Traceback" in outcome.log or (outcome.status and trial.wanted == "same"):
        return "it failed"
    if outcome.status:
        names = {Path(source).name, os.path.dirname(source)} - {""}
        if not any(name in outcome.log.splitlines()[-1] for name in names):
            return "the cause is not named"
        return f"it left {left}" if (left := outcome.written.keys() - {"-"}) else None
    if clean.log.startswith("align ") and trial.wanted == "refused" and "rest on the frames alone" in outcome.log:
        # The audio only tells align how long a TextGrid is. The warning names the recording by its key.
        return None if Path(source).stem in outcome.log else "the cause is not named"
    for path in clean.written | outcome.written if trial.wanted != "either" else ():
        if essence(trial, path, clean.written.get(path)) != essence(trial, path, outcome.written.get(path)):
            return f"{path} changed"
    return None


@pytest.mark.parametrize("share", range(SHARES))
def test_each_stage_gives_the_clean_result_or_names_the_cause(stage, trained, share):
    counts, faults = Counter(), []
    for number, words in enumerate(each_example(stage)):
        stage(*words)
        if number % SHARES != share or words[0] in NO_INPUT + DRIVERS:
            continue
        kept = {path: Path(path).read_bytes() for path in files()}
        clean = attempt(words, kept)
        assert not clean.status, clean.log
        for trial in chain(trials_of_files(words, clean, kept), trials_of_arguments(words, clean, kept)):
            counts[trial.wanted, "refused" if trial.outcome.status else "ran"] += 1
            if fault := fault_of(trial, clean):
                faults.append(f"{words[0]}: {trial.sources}, {trial.form}: {fault}: {trial.outcome.log[-300:]}")
    print(dict(counts))
    assert counts and not faults, "\n".join(faults)
