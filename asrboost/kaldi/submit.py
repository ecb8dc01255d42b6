"""Run a stage as numbered jobs through a runner such as queue.pl, from within another stage."""

import os
import re
import subprocess
import sys
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder


def submit_stage(runner: str, count: int, log_stem: Path, words: list[str]) -> None:
    """Wait for ``count`` jobs, which each get their --part and the log LOG_STEM.N.log."""
    program = [os.environ["ASRBOOST"]] if "ASRBOOST" in os.environ else [sys.executable, "-m", "asrboost"]
    # As for the shell's read, a backslash keeps a space within a word.
    first, *options = (re.sub(r"\\(.)", r"\1", word) for word in re.findall(r"(?:\\.|\S)+", runner))
    # The runner replaces the counter's name wherever it stands, so take one that no path holds.
    name = "JOB"
    while any(name in word for word in (str(log_stem), *program, *words)):
        name += "_"
    job = map(_shell_word, [*program, words[0], "--part", f"{name}/{count}", *words[1:]])
    make_folder(log_stem.parent)
    command = [*(program if first == "asrboost" else [first]), *options, f"{name}=1:{count}", f"{log_stem}.{name}.log"]
    try:
        status = subprocess.run([*command, *job], check=False).returncode
    except OSError as error:
        raise InputError(f"cannot run {first}: {error.strerror}. Check --cmd.") from None
    if status:
        raise InputError(f"the jobs of {words[0]} failed. See {log_stem}.*.log.")


def _shell_word(word: str) -> str:
    """Kaldi's runners hand their words to a shell as they are, so spell anything that it would act on as its code."""
    spelt = re.sub(rb"[^A-Za-z0-9_./:=,+@%-]", lambda found: b"\\x%02x" % found[0][0], os.fsencode(word)).decode()
    return word if spelt == word else f"$'{spelt}'"
