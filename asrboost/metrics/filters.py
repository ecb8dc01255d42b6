"""An experiment's own filters of text before scoring, by the convention of Kaldi's scoring scripts."""

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.inputs import command_failure
from asrboost.base.policy import policy
from asrboost.base.textfile import split_fields

Sentence = Sequence[str]


def find_filter(folder: Path | None, side: str) -> Path | None:
    """Return the executable for ``side``, 'ref' or 'hyp', or else the one for both."""
    if folder and not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the one that holds wer_ref_filter and wer_hyp_filter.")
    paths = [folder / f"wer_{name}_filter" for name in (side, "output")] if folder else []
    return next((path.absolute() for path in paths if path.is_file() and os.access(path, os.X_OK)), None)


def find_tokenizer(folder: Path | None) -> Path | None:
    """Return the executable that splits words into characters in place of the usual rule, if there is one."""
    if folder is None:
        return None
    path = folder / "character_tokenizer"
    return path.absolute() if path.is_file() and os.access(path, os.X_OK) else None


def apply_filter(program: Path | None, lines: Sequence[tuple[str, Sentence]]) -> list[Sentence]:
    """Send lines of an utterance's id and its words through the program. Ids may repeat."""
    if not program:
        return [words for _, words in lines]
    policy.check_command(str(program))
    text = "".join(" ".join([key, *words]) + "\n" for key, words in lines)
    # Through a shell, which also runs a script that has no #! line.
    done = subprocess.run(["bash", "-c", '"$0"', program], input=text.encode(), stdout=subprocess.PIPE, check=False)
    if done.returncode:
        raise command_failure(str(program), done.returncode)
    output = done.stdout.decode(errors="surrogateescape")
    rows = [fields for fields in map(split_fields, output.split("\n")) if fields]
    # A filter that changes letter case changes the ids too.
    if [row[0].casefold() for row in rows] != [key.casefold() for key, _ in lines]:
        raise InputError(f"{program} dropped, moved or renamed lines. It must keep each line and its first word.")
    return [row[1:] for row in rows]
