"""Paths and small helpers for the tests."""

import json
import re
import shlex
import signal
import subprocess
from pathlib import Path

import numpy as np

from asrboost.cli.catalogue import load_stage
from asrboost.kaldi.tables import read_table, write_table
from asrboost.kaldi.topology import NO_PDF, HmmState, Topology
from asrboost.kaldi.transitions import TransitionModel

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


def put(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def load(name, codec):
    return dict(read_table(Path(name), codec))


def save(name, codec, entries):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    with write_table(Path(name), codec) as write:
        for key, value in entries.items():
            write(key, value)


def script(name, *arguments, fails=None, **settings):
    """Run a script of recipes/. It must succeed, unless ``fails`` gives words of its error."""
    done = subprocess.run([ROOT / "recipes" / name, *map(str, arguments)], capture_output=True, text=True, **settings)
    assert (done.returncode != 0) == (fails is not None), done.stderr
    assert (fails or "") in done.stderr and "Traceback" not in done.stderr
    return done


def toy_lists(name, count, seed, style=" ".join):
    """Write NAME.jsonl and NAME.ref, from a recogniser that often hears FOR in place of FOUR."""
    generator = np.random.default_rng(seed)
    lists, references = [], []
    for index in range(count):
        key = f"{name}{index % 10}-{index:04}"
        said = ["GATE", "FOUR", *generator.choice(["ONE", "SIX", "NINE", "TEN"], 3)]
        heard = ["GATE", "FOR", *said[2:]]
        scores = generator.uniform(-6, -5), generator.uniform(-5.8, -4.8)
        hyps = [{"text": style(words), "score": score} for words, score in zip((said, heard), scores, strict=True)]
        lists.append(json.dumps({"id": key, "hyps": hyps}) + "\n")
        references.append(f"{key} {' '.join(said)}\n")
    return put(f"{name}.jsonl", "".join(lists)), put(f"{name}.ref", "".join(references))


def heed_ctrl_c():
    """Tests that were started in the background inherit an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def blocks(page, language):
    """Return the code that a page of the docs shows."""
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def three_state_model(num_phones):
    hmm = (
        *(HmmState(state, state, ((state, 0.75), (state + 1, 0.25))) for state in range(3)),
        HmmState(NO_PDF, NO_PDF, ()),
    )
    tuples = [(1 + pdf // 3, pdf % 3, pdf, pdf) for pdf in range(3 * num_phones)]
    log_probs = np.log([1, *[0.75, 0.25] * len(tuples)]).astype(np.float32)
    return TransitionModel(Topology((hmm,), dict.fromkeys(range(1, num_phones + 1), 0)), np.array(tuples), log_probs)


def alignment(phones, loops_after=True):
    """Return the transition-ids of ``three_state_model`` for pairs of a phone and its three lengths."""
    ids = []
    for phone, lengths in phones:
        for state, length in enumerate(lengths):
            loop = 1 + 6 * (phone - 1) + 2 * state
            ids += [loop + 1] + [loop] * (length - 1) if loops_after else [loop] * (length - 1) + [loop + 1]
    return np.array(ids, np.int32)


def example_of(name):
    """Return the words of the example in a stage's help."""
    return [name, *shlex.split(load_stage(name).example)]
