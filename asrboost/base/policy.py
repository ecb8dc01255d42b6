"""The choices that hold throughout a process, such as --encoding and --no-pipes."""

from dataclasses import dataclass

from asrboost.base.errors import InputError


@dataclass
class Policy:
    encoding: str | None = None
    """The encoding of text files that are neither UTF-8 nor marked by a BOM."""
    pipes: bool = True
    is_job: bool = False
    """Other jobs may run beside this process, and so it takes its turn at a GPU."""

    def as_flags(self) -> list[str]:
        """Return the flags that hand these choices to a further stage or step."""
        return [*(["--encoding", self.encoding] if self.encoding else []), *([] if self.pipes else ["--no-pipes"])]

    def check_command(self, command: str) -> None:
        if not self.pipes:
            raise InputError(
                f"'{command}' is a shell command, and --no-pipes forbids those. "
                "Name a file instead, or drop the flag if you trust the command."
            )


policy = Policy()
