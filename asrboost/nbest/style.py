"""The text normalisation that lists were given, which their folder and a model trained on them remember."""

from dataclasses import asdict, replace
from pathlib import Path

from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.nbest.folder import NBest
from asrboost.text.style import Style

FORMAT = "asrboost-style"
VERSION = 2
_NAME = "style.yaml"


def in_style(nbest: NBest, style: Style) -> NBest:
    """Normalise the sentences. Their keys stay, so a table of scores for the list still fits."""
    if style == Style():
        return nbest
    return replace(nbest, sentences=[style.words(" ".join(words)) for words in nbest.sentences])


def read_style(folder: Path) -> Style:
    """Return the style that a folder records, or else the one that changes nothing."""
    path = folder / _NAME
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
        )


def write_style(folder: Path, style: Style) -> None:
    """Record the style in a folder. The one that changes nothing needs no file."""
    if style == Style():
        (folder / _NAME).unlink(missing_ok=True)
    else:
        write_versioned_yaml(folder / _NAME, FORMAT, VERSION, asdict(style))
