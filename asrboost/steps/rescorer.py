"""The folder that train_rescorer.sh makes and rescore.sh applies."""

import logging
from dataclasses import asdict, dataclass
from pathlib import Path

from asrboost.base.errors import InputError, suggest
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.features.pipeline import has_transforms, load_pipeline
from asrboost.steps.experiment import suits_transforms

FORMAT, VERSION = "asrboost-rescorer", 1
RERANKERS = ("perceptron", "rankboost", "msr", "ranksvm")
ACOUSTIC = ("subclass", "adaboost", "ssm", "klhmm")
SCORERS = (*ACOUSTIC, "ngram", *RERANKERS)
DEFAULT_SCORERS, DEFAULT_RERANKERS = "subclass,adaboost,klhmm", "perceptron,ranksvm"
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Rescorer:
    scorers: list[str]
    adapted: bool

    @property
    def acoustic(self) -> bool:
        return any(name in ACOUSTIC for name in self.scorers)

    @property
    def plan(self) -> str:
        """What the shell steps are told."""
        return " ".join(["adapted" if self.adapted else "unadapted", *self.scorers])


def parse_scorers(text: str) -> list[str]:
    """Return the scorers in one order, however they were spelt."""
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name not in SCORERS:
            raise InputError(f"there is no scorer '{name}'. {suggest(name, SCORERS)}")
    return [name for name in SCORERS if name in names]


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
    write_versioned_yaml(folder / "rescorer.yaml", FORMAT, VERSION, asdict(rescorer))


def read_rescorer(folder: Path) -> Rescorer:
    path = folder / "rescorer.yaml"
    if not path.is_file():
        raise InputError(f"{folder} has no rescorer.yaml. Name the folder that train_rescorer.sh made.")
    content = read_versioned_yaml(path, FORMAT, VERSION)
    if not (folder / "weights.yaml").is_file():
        raise InputError(f"the training of {folder} did not finish. Run train_rescorer.sh again.")
    with interpreting(str(path)):
        return Rescorer(parse_scorers(",".join(content["scorers"])), bool(content["adapted"]))
