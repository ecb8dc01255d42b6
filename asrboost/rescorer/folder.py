"""``rescorer.yaml``, which lists a rescorer's passes. Its paths are relative, so the folder may be moved."""

import os
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.rescorer.passes import Pass, Plan, Source
from asrboost.rescorer.released import FORMAT, read_released_passes
from asrboost.scorers import find_scorers

VERSION = 4
OWN_ENCODER = "encoder/model.yaml"
"""The encoder of a folder that may be moved is named by this pin, and not by a path."""
_FIRST_WITH_PASSES = 3


def write_plan(plan: Plan) -> None:
    passes = [_to_mapping(item, plan.folder) for item in plan.passes]
    encoder = OWN_ENCODER if plan.encoder == str(plan.folder / OWN_ENCODER) else plan.encoder
    # Scripts read the first pass's scorers from the top of the file.
    content = {"scorers": plan.first.names, "adapted": plan.adapted, "encoder": encoder, "passes": passes}
    if encoder and Path(encoder).is_dir():
        content["encoder_relative"] = os.path.relpath(Path(encoder).resolve(), plan.folder.resolve())
    content |= {"skips_original": True} if plan.skips_original else {}
    write_versioned_yaml(plan.folder / "rescorer.yaml", FORMAT, VERSION, content)


def read_plan(folder: Path) -> Plan:
    """Read the plan of a rescorer whose training has begun."""
    path = folder / "rescorer.yaml"
    if not path.is_file():
        raise InputError(f"{folder} has no rescorer.yaml. Name the folder that train_rescorer.sh made.")
    content = read_versioned_yaml(path, FORMAT, VERSION)
    with interpreting(str(path)):
        if content["version"] < _FIRST_WITH_PASSES:
            passes = read_released_passes(folder, content)
        else:
            passes = tuple(_from_mapping(item, folder) for item in content["passes"])
        first, *later = passes
        if (
            first.sources != (Source.FIRST_PASS,)
            or later[1:]
            or not all(item.sources and item.is_pool for item in later)
        ):
            raise ValueError("its passes do not have the sources that a step can give them")
        encoder = _find_encoder(folder, content)
        return Plan(folder, passes, bool(content["adapted"]), encoder, bool(content.get("skips_original")))


def _find_encoder(folder: Path, content: dict[str, Any]) -> str | None:
    """A model's folder that was moved together with the rescorer is found by its relative path."""
    if content.get("encoder") == OWN_ENCODER:
        return str(folder / OWN_ENCODER)
    if "encoder_relative" in content and (beside := folder.resolve() / content["encoder_relative"]).is_dir():
        return str(beside.resolve())
    return str(content.get("encoder") or "") or None


def read_trained(folder: Path) -> Plan:
    """Read the plan of a rescorer that is ready for use."""
    plan = read_plan(folder)
    if not all((item.fusion / "weights.yaml").is_file() for item in plan.passes):
        raise InputError(f"the training of {folder} did not finish. Run train_rescorer.sh again.")
    return plan


def _to_mapping(item: Pass, folder: Path) -> dict[str, Any]:
    return {
        "sources": [source.value for source in item.sources],
        "scorers": {scorer.name: str(path.relative_to(folder)) for scorer, path in item.scorers.items()},
        "fusion": str(item.fusion.relative_to(folder)),
        "lattice_scorers": list(item.lattice_scorers),
        "aligner": item.aligner and str(item.aligner.relative_to(folder)),
        "realigns": item.realigns,
    }


def _from_mapping(content: dict[str, Any], folder: Path) -> Pass:
    return Pass(
        tuple(map(Source, content["sources"])),
        {scorer: folder / content["scorers"][scorer.name] for scorer in find_scorers(content["scorers"])},
        folder / content["fusion"],
        tuple(scorer.name for scorer in find_scorers(content["lattice_scorers"])),
        folder / content["aligner"] if content["aligner"] else None,
        bool(content["realigns"]),
    )
