from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage

_CLEAR_LINE = "\r\x1b[K"
_PROGRESS_WIDTH = 76


@stage("follow-log", "run.log")
@click.argument("log", type=options.PATH)
def command(log: Path) -> None:
    """Append standard input to a log, and show only its stages' headings and first warnings.

    On a terminal, one further line shows the progress.
    """
    import signal
    import sys
    from contextlib import suppress

    from asrboost.base.digest import Digest, is_progress
    from asrboost.base.outputs import make_folder

    # The writers must be able to say that they were stopped.
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    clear = _CLEAR_LINE if sys.stderr.isatty() else ""
    digest = Digest(str(log))
    make_folder(log.parent)
    with log.open("ab", buffering=0) as file:
        for raw in sys.stdin.buffer:
            line = raw.decode(errors="replace").rstrip("\n")
            shown = digest.shown(line)
            try:
                file.write(raw)
            except OSError:
                shown = line
            with suppress(OSError):
                if shown:
                    click.echo(f"{clear}{shown}", err=True)
                elif clear and is_progress(line):
                    click.echo(f"{clear}  {line[:_PROGRESS_WIDTH]}", err=True, nl=False)
    click.echo(clear, err=True, nl=False)
    signal.signal(signal.SIGINT, handler)
