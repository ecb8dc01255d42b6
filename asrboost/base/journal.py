"""A record of finished work, so that a run that was stopped need not do it again."""

import hashlib
from contextlib import suppress
from pathlib import Path
from types import TracebackType


class Journal:
    """Lines of output, each under a digest of all that it was made from. The file goes when the run succeeds."""

    def __init__(self, output: str, settings: str) -> None:
        """An output that is no plain file gets no journal."""
        is_file = output != "-" and "|" not in output and not output.startswith("/dev/")
        self._path = Path(f"{output}.partial") if is_file else None
        self._settings = settings.encode()
        self._lines = {}
        self.recalled = 0
        if self._path and self._path.is_file():
            for line in self._path.read_bytes().decode(errors="replace").split("\n"):
                digest, _, rest = line.partition(" ")
                if rest.endswith(f" {digest}"):  # A line that was cut short lacks this.
                    self._lines[digest] = rest.removesuffix(f" {digest}") + "\n"

    def recall(self, source: bytes) -> str | None:
        line = self._lines.get(self._digest(source))
        self.recalled += line is not None
        return line

    def add(self, source: bytes, line: str) -> str:
        """Record a line, and return it. A journal that cannot be written only costs the resuming."""
        digest = self._digest(source)
        if self._path:
            with suppress(OSError), self._path.open("ab") as file:
                file.write(f"\n{digest} {line[:-1]} {digest}".encode())
        return line

    def __enter__(self) -> "Journal":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._path and not error:
            self._path.unlink(missing_ok=True)

    def _digest(self, source: bytes) -> str:
        return hashlib.sha256(self._settings + source).hexdigest()[:24]
