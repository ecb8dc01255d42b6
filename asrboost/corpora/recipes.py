"""Copy the shell recipes out of an installation."""

import os
import shlex
import sys
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder, open_output

_PACKAGE = Path(__file__).resolve().parent.parent


def copy_recipes(folder: Path, force: bool) -> int:
    """Copy the recipes and configs, add a launcher for this installation, and return the number of files."""
    # setup.py puts them in the package. An editable install leaves them beside it.
    root = _PACKAGE / "share" if (_PACKAGE / "share").is_dir() else _PACKAGE.parent
    files = {}
    for source, target in (("recipes", folder), ("conf", folder / "conf")):
        for path in sorted((root / source).rglob("*")):
            if path.is_file() and "work" not in path.relative_to(root).parts:
                files[target / path.relative_to(root / source)] = path.read_bytes()
    for path, content in files.items():
        if not force and path.exists() and path.read_bytes() != content:
            raise InputError(f"{path} differs from the installed one. Name a new folder, or pass --force.")
    # Isolated from the current folder, where another copy of the package may lie.
    code = "import sys; del sys.path[0]; from asrboost.cli.main import main; main()"
    files[folder / "lib/asrboost"] = os.fsencode(f'#!/bin/sh\nexec {shlex.join([sys.executable, "-c", code])} "$@"\n')
    for path, content in files.items():
        make_folder(path.parent)
        with open_output(path) as sink:
            sink.write(content)
        if content.startswith(b"#!"):
            mode = path.stat().st_mode
            path.chmod(mode | (mode & 0o444) >> 2)  # Whoever may read it may run it.
    return len(files)
