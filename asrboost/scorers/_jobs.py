"""How the driver and the scorers' training run stages: as jobs with the rescorer's options, each with a log."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asrboost.base.inputs import open_input
from asrboost.base.outputs import open_output
from asrboost.base.policy import policy
from asrboost.kaldi.submit import JOB, Runner, call, numbered, stage_command


@dataclass(frozen=True)
class Jobs:
    """In its methods a keyword is a flag: ``max_n=10`` is --max-n 10. None leaves it out, and a list repeats it."""

    runner: Runner
    nj: int
    steps: Path
    """The folder of the shell steps."""
    filter_dir: Path | None
    config: Path
    logs: Path

    def run(
        self, stage: str, *arguments: object, log: str = "", count: int | None = None, threads: int = 1, **flags: Any
    ) -> None:
        """Run a stage, or an array of ``count`` jobs. The log is named for the stage, unless ``log`` names it."""
        name = (log or stage).replace("-", "_") + (f".{JOB}" if count else "")
        self.runner.run(self.logs / f"{name}.log", stage, self._words(arguments, flags), count, threads)

    def run_parts(self, stage: str, *arguments: object, log: str = "", **flags: Any) -> None:
        """Run ``nj`` jobs that each take a part of the utterances. ``JOB`` in a word is the job's number."""
        self.run(stage, *arguments, log=log, count=self.nj, threads=1, part=f"{JOB}/{self.nj}", **flags)

    def output(self, stage: str, *arguments: object, **flags: Any) -> str:
        """Run a quick stage on this machine, and return what it prints."""
        return call(stage_command(stage, self._words(arguments, flags)), capture=True)

    def step(self, script: str, *arguments: object, **flags: Any) -> None:
        """Run a shell step."""
        flags |= {"nj": self.nj, "cmd": self.runner.cmd}
        call([str(self.steps / script), *policy.as_flags(), *self._words(arguments, flags)])

    def join(self, parts: Path, target: Path) -> None:
        """Join the files that the jobs wrote under the name ``parts``, and remove them."""
        paths = list(map(Path, numbered(parts, self.nj)))
        with open_output(target) as sink:
            for path in paths:
                with open_input(path) as source:
                    for chunk in source.chunks():
                        sink.write(chunk)
        for path in paths:
            path.unlink()

    def _words(self, arguments: tuple[object, ...], flags: dict[str, object]) -> list[str]:
        return [*_spell({"config": self.config} | flags), "--", *map(str, arguments)]


def _spell(flags: dict[str, object]) -> Iterator[str]:
    for name, given in flags.items():
        flag = name.replace("_", "-")
        for value in given if isinstance(given, list) else [given]:
            if isinstance(value, bool):
                yield f"--{flag}" if value else f"--no-{flag}"
            elif value is not None:
                yield from (f"--{flag}", *map(str, value if isinstance(value, tuple) else [value]))
