"""The folder that train_rescorer.sh makes and rescore.sh applies."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.features.pipeline import has_transforms, load_pipeline
from asrboost.rescorer.checks import suits_transforms
from asrboost.scorers import find_scorers
from asrboost.scorers._interface import Need, Scorer

FORMAT, VERSION = "asrboost-rescorer", 2
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rescorer:
    scorers: list[Scorer]
    adapted: bool
    """Whether the acoustic scorers take speaker-adapted features."""
    lattice_scorers: tuple[str, ...] = ()
    """The scorers that rescore the lattice itself. If there are any, the others take their lists from it."""
    encoder: str | None = None
    """The name or the folder of the pretrained encoder that the acoustic scorers listen to."""

    @property
    def names(self) -> list[str]:
        return [scorer.name for scorer in self.scorers]

    def needs(self, need: Need) -> bool:
        return any(need in scorer.needs for scorer in self.scorers)

    @property
    def acoustic(self) -> bool:
        return self.needs(Need.ALIGNMENTS)

    @property
    def summary(self) -> str:
        """The line that init-rescorer and check-decode print."""
        return " ".join(["adapted" if self.adapted else "unadapted", *self.names])


def can_adapt(alignments: Path, transforms: Path) -> bool:
    """Speaker transforms are used only if training and decoding both have them, for the same features."""
    if not has_transforms(alignments):
        return False
    if suits_transforms(load_pipeline(alignments), transforms):
        return True
    log.warning(
        "%s has no speaker transforms for the features of %s, so training uses unadapted features too",
        transforms,
        alignments,
    )
    return False


def write_rescorer(folder: Path, rescorer: Rescorer) -> None:
    """Write the oldest version of the format that can describe the rescorer."""
    content: dict[str, Any] = {"scorers": rescorer.names, "adapted": rescorer.adapted}
    version = 1
    if rescorer.lattice_scorers or rescorer.encoder:
        content |= {"lattice_scorers": list(rescorer.lattice_scorers), "encoder": rescorer.encoder}
        version = 2
    write_versioned_yaml(folder / "rescorer.yaml", FORMAT, version, content)


def read_rescorer(folder: Path) -> Rescorer:
    path = folder / "rescorer.yaml"
    if not path.is_file():
        raise InputError(f"{folder} has no rescorer.yaml. Name the folder that train_rescorer.sh made.")
    content = read_versioned_yaml(path, FORMAT, VERSION)
    if not (folder / "weights.yaml").is_file():
        raise InputError(f"the training of {folder} did not finish. Run train_rescorer.sh again.")
    with interpreting(str(path)):
        lattice_scorers = tuple(scorer.name for scorer in find_scorers(content.get("lattice_scorers", ())))
        encoder = str(content["encoder"]) if content.get("encoder") else None
        return Rescorer(find_scorers(content["scorers"]), bool(content["adapted"]), lattice_scorers, encoder)
