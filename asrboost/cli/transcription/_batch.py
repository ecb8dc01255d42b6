"""Transcribe one file after another, into files or onto stdout, and show how far each is."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

from tqdm import tqdm

from asrboost.base.errors import InputError
from asrboost.base.outputs import Sink, make_folder, open_output
from asrboost.base.progress import Clock, spoken_time
from asrboost.transcribe.formats import FORMATS, Format, NamedText
from asrboost.transcribe.segments import Segment

Stream = Callable[..., Iterator[Segment]]
"""A transcriber's ``stream``, with its options."""
_REPORT_SECONDS = 10.0
log = logging.getLogger(__name__)


class Batch:
    def __init__(self, stream: Stream, formats: list[str], out_dir: Path | None, has_several: bool) -> None:
        self._stream = stream
        self._formats = {suffix: FORMATS[suffix] for suffix in formats}
        if has_several and not out_dir and formats == ["txt"]:
            self._formats["txt"] = NamedText
        self._out_dir = out_dir
        self._sources: dict[str, str] = {}
        if out_dir:
            make_folder(out_dir)

    def transcribe(self, audio: str) -> None:
        """Write one file's outputs. In a folder they appear whole, or not at all."""
        name = "stdin" if audio == "-" else Path(audio).stem
        if self._out_dir and self._sources.get(name, audio) != audio:
            raise InputError(f"the text of {audio} would replace that of {self._sources[name]}. Rename one of them.")
        label = name.encode(errors="replace").decode()
        with ExitStack() as stack:
            outputs = [(kind(label), self._open(name, suffix, stack)) for suffix, kind in self._formats.items()]
            meter = _Meter(label, stack)
            has_begun = False
            try:
                for segment in self._stream(sys.stdin.buffer if audio == "-" else audio, progress=meter.report):
                    meter.make_room(segment.text if self._out_dir else None)
                    for form, sink in outputs:
                        _write(sink, ("" if has_begun else form.begin()) + form.add(segment))
                    has_begun = True
            except InputError:
                if has_begun and not self._out_dir:  # What is on stdout already must not run into the next file's.
                    _finish(outputs, has_begun, meter.seconds)
                raise
            _finish(outputs, has_begun, meter.seconds)
        self._sources[name] = audio
        if not has_begun:
            log.warning(
                "no speech was found in %s. If it has some, pass --no-detect-voice",
                "the standard input" if audio == "-" else audio,
            )

    def _open(self, name: str, suffix: str, stack: ExitStack) -> Sink:
        return stack.enter_context(open_output(self._out_dir / f"{name}.{suffix}" if self._out_dir else "-"))


def _write(sink: Sink, text: str) -> None:
    sink.write(text.encode())
    sink.flush()


def _finish(outputs: list[tuple[Format, Sink]], has_begun: bool, seconds: float) -> None:
    for form, sink in outputs:
        _write(sink, ("" if has_begun else form.begin()) + form.end(seconds))


class _Meter:
    """A bar on a terminal, and elsewhere a line in the log now and then."""

    def __init__(self, name: str, stack: ExitStack) -> None:
        self.seconds = 0.0
        self._name = name
        self._clock = Clock(_REPORT_SECONDS)
        self._bar = stack.enter_context(tqdm(desc=name[:30], unit=" s", leave=False, disable=None))

    def report(self, seconds: float, total: float | None) -> None:
        self.seconds = seconds
        if self._bar.disable:
            whole = f" of {spoken_time(total)}" if total else ""
            self._clock.report(f"{spoken_time(seconds)}{whole} of {self._name}", total and min(seconds / total, 1))
        else:
            self._bar.total = total and round(max(total, seconds))
            self._bar.update(round(seconds) - self._bar.n)

    def make_room(self, text: str | None) -> None:
        """Take the bar off its line, and show any text there."""
        self._bar.clear()
        if text and not self._bar.disable:
            print(text, file=sys.stderr)
