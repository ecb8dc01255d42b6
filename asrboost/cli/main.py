"""The ``asrboost`` command. A stage's module is imported only when the stage runs."""

import gc
import os
import signal
import sys
import threading
import time
import traceback

import click

import asrboost
from asrboost.base import empties
from asrboost.base.errors import InputError, suggest
from asrboost.cli.catalogue import COMMAND_NAMES, GROUPS, MAIN_STAGES, STAGE_NAMES, load_stage

_TORCH_OUT_OF_MEMORY = ("out of memory", "can't allocate memory", "not enough memory")
_MEMORY_FLAGS = ("--batch-seconds", "--beam-size")
_SIGNAL_DELAY = 0.01


def main() -> None:
    """Run the stage that the program's own name, or else its first argument, names."""
    # Jobs and --num-threads share out the CPUs. BLAS threads would compete, and change the rounding.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"
    # OpenMP's threads would spin while they wait, which on busy cores takes the time of the thread that they wait for.
    os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
    # Lists of words are made by the million and form no cycles, so the search for cycles runs seldom.
    gc.set_threshold(100_000)
    # Unwind when a scheduler ends the job, so that no draft of an output stays behind.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    sys.unraisablehook = _signal_again
    program = os.path.basename(sys.argv[0])
    try:
        status = run([program, *sys.argv[1:]] if program in COMMAND_NAMES else sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has all that it wants, which is no error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    sys.exit(status)


def _signal_again(lost: "sys.UnraisableHookArgs") -> None:
    """A signal's exception is lost if it is raised in a callback from compiled code, as when audio is being read."""
    if not isinstance(lost.exc_value, (SystemExit, KeyboardInterrupt)):
        sys.__unraisablehook__(lost)
        return
    number = signal.SIGTERM if isinstance(lost.exc_value, SystemExit) else signal.SIGINT
    threading.Timer(_SIGNAL_DELAY, _signal_after_hook, (number, threading.get_ident())).start()


def _signal_after_hook(number: int, thread: int) -> None:
    """Wait until a thread has left ``_signal_again``, where the signal's exception would be lost for good."""
    while innermost := sys._current_frames().get(thread):
        if all(frame.f_code is not _signal_again.__code__ for frame, _ in traceback.walk_stack(innermost)):
            break
        time.sleep(_SIGNAL_DELAY)
    os.kill(os.getpid(), number)


def run(arguments: list[str]) -> int:
    """Run ``[stage, argument, ...]``, and return its exit status."""
    name = arguments[0] if arguments else ""
    if name == "--version":
        click.echo(f"asrboost {asrboost.__version__}")
        return 0
    if name in ("", "-h", "--help", "--help-all"):
        click.echo(_overview(is_whole=name == "--help-all"), err=not name)
        return 0 if name else 2
    if name not in COMMAND_NAMES:
        return _fail("asrboost", f"there is no stage '{name}'. {suggest(name, STAGE_NAMES)}", 2)
    empties.names.clear()
    try:
        command = load_stage(name)
        with command.make_context(name, arguments[1:]) as context:
            command.invoke(context)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        return _fail(name, f"{error.format_message()} See '{name} --help'.", 2)
    except InputError as error:
        return _fail(name, empties.with_empties(str(error)))
    except BrokenPipeError:
        raise
    except OSError as error:
        return _fail(name, f"{error.filename or 'input or output'}: {error.strerror}. Check the path and the disk.")
    except MemoryError:
        return _fail(name, _memory_advice(load_stage(name), on_gpu=False))
    except RuntimeError as error:
        if not any(words in str(error) for words in _TORCH_OUT_OF_MEMORY):
            raise
        return _fail(name, _memory_advice(load_stage(name), on_gpu="CUDA" in str(error)))
    except KeyboardInterrupt:
        return _fail(name, "interrupted.", 130)
    return 0


def _memory_advice(command: click.Command, on_gpu: bool) -> str:
    flags = [flag for param in command.params for flag in param.opts if flag in _MEMORY_FLAGS]
    less = f"Lower {flags[0]}" if flags else "Use less data or shorter lists"
    if on_gpu:
        return f"the GPU is out of memory. {less}, name a smaller model, or pass --device cpu."
    return f"out of memory. {less}, or give the job more memory."


def _fail(name: str, message: str, status: int = 1) -> int:
    click.echo(f"{name}: {message}", err=True)
    return status


def _overview(is_whole: bool) -> str:
    lines = [
        "Lower a speech recogniser's word error rate by rescoring its output.",
        "",
        "Usage: asrboost STAGE [OPTIONS] INPUTS... OUTPUTS...",
        " e.g.: asrboost score-wer --help",
    ]
    sections = {group.title: group.stages for group in GROUPS} if is_whole else MAIN_STAGES
    for title, names in sections.items():
        lines += ["", f"{title}:"]
        lines += [f"  {name:22}{load_stage(name).get_short_help_str(200)}" for name in names]
    if not is_whole:
        lines += [
            "",
            "To train on your own audio and transcripts, run recipes/custom/run.sh.",
            f"'asrboost --help-all' lists all {len(STAGE_NAMES)} stages.",
        ]
    return "\n".join(lines)
