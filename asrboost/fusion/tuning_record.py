"""What the tuning found on dev, as ``tuning.yaml`` stores it for the report."""

from dataclasses import dataclass, field
from pathlib import Path

from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.fusion.weights import Weights

FORMAT, VERSION = "asrboost-tuning", 2


@dataclass(frozen=True)
class Tuning:
    weights: Weights
    evidence: dict[str, float]
    """Each table's held-out gain, in standard errors."""
    first_pass_errors: int
    mbr_errors: int | None
    """The errors of the first pass with MBR, which version 1 does not record."""
    held_out_errors: int
    alone: dict[str, Weights] = field(default_factory=dict)
    """For each table that has a weight, the weights with it alone."""
    without: dict[str, Weights] = field(default_factory=dict)
    """For each table that has a weight, the weights with the others alone."""

    @property
    def baseline_errors(self) -> int:
        if self.weights.baseline == "first_pass_mbr" and self.mbr_errors is not None:
            return self.mbr_errors
        return self.first_pass_errors


def write_tuning(name: str | Path, tuning: Tuning) -> None:
    content = {
        "evidence": {table: round(value, 2) for table, value in tuning.evidence.items()},
        "first_pass_errors": tuning.first_pass_errors,
        "mbr_errors": tuning.mbr_errors,
        "held_out_errors": tuning.held_out_errors,
        "alone": {table: weights.to_mapping() for table, weights in tuning.alone.items()},
        "without": {table: weights.to_mapping() for table, weights in tuning.without.items()},
    }
    write_versioned_yaml(name, FORMAT, VERSION, content)


def read_tuning(name: Path, weights: Weights) -> Tuning:
    content = read_versioned_yaml(name, FORMAT, VERSION)
    with interpreting(str(name)):
        return Tuning(
            weights,
            evidence={table: float(value) for table, value in content["evidence"].items()},
            first_pass_errors=int(content["first_pass_errors"]),
            mbr_errors=int(content["mbr_errors"]) if content["version"] > 1 else None,
            held_out_errors=int(content["held_out_errors"]),
            alone={table: Weights.from_mapping(found) for table, found in content["alone"].items()},
            without={table: Weights.from_mapping(found) for table, found in content["without"].items()},
        )
