"""Every stored format says what it is and which version it has."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from asrboost.base.errors import InputError


def check_format(header: dict[Any, Any], name: str, kind: str, newest: int) -> None:
    """Refuse a stored file of another kind, or of a version that this release cannot read."""
    found = header.get("format")
    version = header.get("version")
    if found != kind:
        what = f"is an {found} file" if isinstance(found, str) else "does not name its format"
        raise InputError(f"{name} {what}, but an {kind} file belongs here. Check the order of the arguments.")
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{name} has no valid format version. Make it again.")
    if version > newest:
        raise InputError(
            f"{name} has format version {version}, and this asrboost reads up to {newest}. Upgrade asrboost."
        )


@contextmanager
def interpreting(name: str) -> Iterator[None]:
    """Turn a missing or ill-typed field of a stored file into an error that names the file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{name} is damaged ({cause}). Make it again.") from None


def whole(value: object, low: int, high: int) -> int:
    """Check a stored count before it sizes or indexes anything."""
    if not isinstance(value, int) or not low <= value <= high:
        raise ValueError(f"{value} is not a whole number from {low} to {high:,}")
    return value
