"""What all stages share: Kaldi's spellings, --config, --encoding, --no-pipes, logs and help."""

import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

import click

from asrboost.base.errors import InputError
from asrboost.cli.options import FRAMES, PATH, FeatureTable

T = TypeVar("T")
_TRUTH = {"true": True, "t": True, "1": True, "false": False, "f": False, "0": False}
_DATA_FROM = (
    "A table of features, such as ark:-, may stand for a data folder, and is used as it is. Take its transcripts, "
    "speakers and audio from this folder. Give one for each such table, or one for all."
)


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
        if any(FRAMES in getattr(param.type, "types", [param.type]) for param in self.params):
            self.params.append(click.Option(["--data-from"], type=PATH, multiple=True, metavar="DIR", help=_DATA_FROM))
        self.params += [
            click.Option(
                ["--config"],
                metavar="YAML",
                is_eager=True,
                expose_value=False,
                callback=_apply_config,
                help="Read options from this file, of YAML or of --name=value lines. Flags override it.",
            ),
            click.Option(["--encoding"], metavar="NAME", help="Read text files that are not UTF-8 in this encoding."),
            click.Option(["--pipes/--no-pipes"], default=True, help="Run the shell commands that inputs name."),
            click.Option(
                ["--print-args/--no-print-args"],
                default=None,
                help="Print the command line first.  [default: before the log's first line]",
            ),
            click.Option(["--status-out"], metavar="FILE", help="Write any warnings and counts here, for check-jobs."),
        ]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args and not self.runs_bare:
            click.echo(self.get_help(ctx), err=True)
            ctx.exit(2)
        from asrboost.cli.log import start_log

        self.log = start_log(str(self.name), args)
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

        self.log.begin(ctx.params.pop("print_args"))
        status_out = ctx.params.pop("status_out")
        if status_out and ctx.default_map:
            from asrboost.cli.config import warn_of_overridden

            warn_of_overridden(ctx)
        policy.encoding = _text_encoding(ctx.params.pop("encoding"))
        policy.pipes = ctx.params.pop("pipes")
        policy.is_job = bool(status_out or ctx.params.get("part"))
        with ExitStack() as stack:
            self._open_feature_tables(ctx, stack)
            super().invoke(ctx)
        if status_out:
            status.write_status(Path(status_out), status.current)

    def _open_feature_tables(self, ctx: click.Context, stack: ExitStack) -> None:
        """Replace each table that stands for a data folder by a temporary one, in the order of the usage line."""
        originals = list(ctx.params.pop("data_from", ()))
        for param in sorted(self.params, key=lambda param: isinstance(param, click.Option)):
            value = ctx.params.get(str(param.name))
            table = value[0] if isinstance(value, tuple) and value else value
            if isinstance(table, FeatureTable):
                from asrboost.kaldi.feature_tables import as_data_folder

                original = originals.pop(0) if len(originals) > 1 else next(iter(originals), None)
                folder = stack.enter_context(as_data_folder(table, original))
                ctx.params[str(param.name)] = (folder, *value[1:]) if isinstance(value, tuple) else folder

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
