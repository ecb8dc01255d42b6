"""Remember which tables were empty. One job's may be, but if the stage then fails, that is the likely cause."""

names: list[str] = []


def with_empties(message: str) -> str:
    """Add to an error message the inputs that were found empty, unless it names them already."""
    unnamed = [name for name in dict.fromkeys(names) if name not in message]
    return message + "".join(f" {name} is empty." for name in unnamed)
