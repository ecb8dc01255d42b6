"""What all stages share: Kaldi's spellings, --config, --encoding, --no-pipes, logs and help."""

import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import click

from asrboost.base.errors import InputError

T = TypeVar("T")
_TRUTH = {"true": True, "t": True, "1": True, "false": False, "f": False, "0": False}


class Stage(click.Command):
    """A command whose docstring is one sentence, then details. ``example`` holds its arguments.

    With no arguments it prints its help, unless it ``runs_bare``. It ``also_reads`` another stage's section of a
    config, if it has all that stage's options.
    """

    def __init__(self, *args: Any, example: str, runs_bare: bool, also_reads: str | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.example = example
        self.runs_bare = runs_bare
        self.also_reads = also_reads
        self.context_settings.update(help_option_names=["-h", "--help"], show_default=True, max_content_width=110)
        self.params += [
            click.Option(
                ["--config"],
                metavar="YAML",
                is_eager=True,
                expose_value=False,
                callback=_apply_config,
                help="Read options from this file. Flags override it.",
            ),
            click.Option(["--encoding"], metavar="NAME", help="Read text files that are not UTF-8 in this encoding."),
            click.Option(["--pipes/--no-pipes"], default=True, help="Run the shell commands that inputs name."),
            click.Option(["--status-out"], metavar="FILE", help="Write any warnings and counts here, for check-jobs."),
        ]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args and not self.runs_bare:
            click.echo(self.get_help(ctx), err=True)
            ctx.exit(2)
        _start_log(str(self.name))
        return super().parse_args(ctx, self._with_plain_booleans(args))

    def _with_plain_booleans(self, args: list[str]) -> list[str]:
        """Turn Kaldi's --flag=true and --flag=false into --flag and --no-flag."""
        opposites: dict[str, str] = {}
        for option in self.params:
            for on, off in zip(option.opts, option.secondary_opts, strict=False):
                opposites |= {on: off, off: on}
        converted = []
        for argument in args:
            flag, _, value = argument.partition("=")
            if flag in opposites and value.lower() in _TRUTH:
                argument = flag if _TRUTH[value.lower()] else opposites[flag]
            converted.append(argument)
        return converted

    def invoke(self, ctx: click.Context) -> None:
        from asrboost.base import status
        from asrboost.base.policy import policy

        status_out = ctx.params.pop("status_out")
        if status_out and ctx.default_map:
            from asrboost.cli.config import warn_of_overridden

            warn_of_overridden(ctx)
        policy.encoding = _text_encoding(ctx.params.pop("encoding"))
        policy.pipes = ctx.params.pop("pipes")
        super().invoke(ctx)
        if status_out:
            status.write_status(Path(status_out), status.current)

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        import inspect

        summary, _, details = inspect.cleandoc(self.help or "").partition("\n\n")
        formatter.write(f"{summary}\n\nUsage: {self.name} {' '.join(self.collect_usage_pieces(ctx))}\n")
        formatter.write(f" e.g.: asrboost {self.name} {self.example}\n")
        if details:
            formatter.write_paragraph()
            formatter.write_text(details)
        self.format_options(ctx, formatter)


def stage(
    name: str, example: str, runs_bare: bool = False, also_reads: str | None = None, **settings: Any
) -> Callable[[Callable[..., None]], Stage]:
    """Return the decorator that makes a function a stage. ``example`` holds the arguments that its help shows."""
    return click.command(
        name, cls=Stage, example=example, runs_bare=runs_bare, also_reads=also_reads, context_settings=settings
    )


def progress(items: Iterable[T], total: int | None = None, unit: str = "utterances") -> Iterable[T]:
    """Count the items in a bar on a terminal, and elsewhere in the log. ``total`` is for items that have no length."""
    if not sys.stderr.isatty():
        from asrboost.base.progress import timed

        return timed(items, unit, total)
    from tqdm import tqdm

    return tqdm(items, total=total, unit=f" {unit}", leave=False)


def _apply_config(context: click.Context, _: click.Parameter, path: str | None) -> None:
    if path:
        from asrboost.cli.catalogue import load_stage
        from asrboost.cli.config import stage_settings

        other = getattr(context.command, "also_reads", None)
        inherited = stage_settings(path, load_stage(other)) if other else {}
        context.default_map = stage_settings(path, context.command) | inherited


def _text_encoding(name: str | None) -> str | None:
    try:
        "".encode(name or "utf-8")
    except LookupError:
        raise InputError(f"'{name}' is not an encoding. Try one such as cp932, euc-jp or latin-1.") from None
    return name


def _start_log(name: str) -> None:
    import logging

    from asrboost.base import status

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            is_warning = record.levelno >= logging.WARNING
            line = f"{name}: {'WARNING: ' if is_warning else ''}{record.getMessage()}"
            if record.levelno >= status.NOTICE:
                status.current.messages.append(line)
            with suppress(OSError):  # A log that cannot be written must not cost the results.
                print(line, file=sys.stderr, flush=True)

    status.current.clear()
    handler = Handler()
    log = logging.getLogger("asrboost")
    log.handlers = [handler]
    log.propagate = False
    log.setLevel(logging.INFO)
