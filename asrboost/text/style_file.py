"""The style and the language that a folder's text was given. Data folders, N-best folders and models record them."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path

from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.text.identify import UNDETERMINED
from asrboost.text.language import Language
from asrboost.text.style import Style

FORMAT = "asrboost-style"
VERSION = 3
NAME = "style.yaml"
_NEWEST_FIELDS = ("locale", "tokenise", "unicode")


def read_style(folder: Path) -> Style:
    """Return the style that a folder records, or else the one that changes nothing."""
    path = folder / NAME
    if not path.is_file():
        return Style()
    content = read_versioned_yaml(path, FORMAT, VERSION)
    with interpreting(str(path)):
        if content["case"] not in ("keep", "upper", "lower"):
            raise ValueError("its case is not keep, upper or lower")
        return Style(
            content["case"],
            bool(content["punctuation"]),
            bool(content.get("hyphens", True)),
            str(content.get("numerals", "keep")),
            str(content.get("locale", UNDETERMINED)),
            bool(content.get("tokenise", False)),
            str(content.get("unicode", "keep")),
        )


def write_style(folder: Path, style: Style) -> None:
    """Record the style in a folder, in the oldest version that holds it. The one that changes nothing needs no file."""
    content = asdict(style)
    if style == Style():
        (folder / NAME).unlink(missing_ok=True)
    elif any(content[name] != getattr(Style, name) for name in _NEWEST_FIELDS):
        write_versioned_yaml(folder / NAME, FORMAT, VERSION, content)
    else:
        write_versioned_yaml(
            folder / NAME, FORMAT, 2, {name: content[name] for name in content if name not in _NEWEST_FIELDS}
        )


def style_of_transcripts(name: str | Path) -> Style:
    """Return the style that normalise-text recorded for a data folder, which may be named by its ``text``."""
    path = Path(name)
    folder = path.parent if path.name in ("text", "utt2spk") and not path.is_dir() else path
    return read_style(folder) if (folder / "utt2spk").is_file() else Style()


def language_of(name: str | Path, sentences: Iterable[Sequence[str]]) -> Language:
    """Return the language that some transcripts' folder records, or else find it from their sentences."""
    recorded = style_of_transcripts(name).locale
    return Language.of(list(map(" ".join, sentences))) if recorded == UNDETERMINED else Language(recorded)
