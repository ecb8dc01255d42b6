"""The weights that turn a hypothesis's costs and scores into one number."""

import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml

FORMAT, VERSION = "asrboost-weights", 2
_SCALES = ("lm_scale", "acoustic_scale", "word_penalty")


@dataclass(frozen=True)
class Risk:
    """Choose the fewest expected errors, under the posteriors exp(scale × total)."""

    scale: float
    characters: bool


@dataclass(frozen=True)
class Weights:
    """Eq. (13), for any number of scores. The hypothesis with the highest total wins:

    total = Σ weight × score − (lm_scale × lm_cost + acoustic_scale × ac_cost + word_penalty × words)
    """

    lm_scale: float = 1.0
    acoustic_scale: float = 1.0
    word_penalty: float = 0.0
    scores: dict[str, list[float]] = field(default_factory=dict)
    """By the name of a score table, one weight for each of its columns."""
    risk: Risk | None = None
    fallback: "Weights | None" = None
    """For a caller that has only some of the tables."""

    @property
    def scales(self) -> tuple[float, float, float]:
        return self.lm_scale, self.acoustic_scale, self.word_penalty

    def beside(self, factor: float, scores: dict[str, list[float]]) -> "Weights":
        """Return weights for ``factor`` times this first pass, plus ``scores``."""
        return Weights(factor * self.lm_scale, factor * self.acoustic_scale, factor * self.word_penalty, scores)

    def to_mapping(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name in _SCALES or value}

    @staticmethod
    def from_mapping(content: dict[Any, Any]) -> "Weights":
        if unknown := sorted(map(str, set(content) - {"format", "version", "scores", "risk", "fallback", *_SCALES})):
            raise InputError(f"unknown key {unknown[0]}. The keys are {', '.join(_SCALES)}, scores, risk and fallback.")
        scores = {
            str(name): [_finite(value) for value in (values if isinstance(values, list) else [values])]
            for name, values in (content.get("scores") or {}).items()
        }
        lm_scale, acoustic_scale, word_penalty = (_finite(content[name]) for name in _SCALES)
        risk = Risk(_finite(given["scale"]), bool(given["characters"])) if (given := content.get("risk")) else None
        if risk and risk.scale <= 0:
            raise InputError("the scale of the risk is not above 0. Mend it, or remove the risk.")
        fallback = Weights.from_mapping(given | {"fallback": None}) if (given := content.get("fallback")) else None
        return Weights(lm_scale, acoustic_scale, word_penalty, scores, risk, fallback)


def read_weights(name: str | Path) -> Weights:
    content = read_versioned_yaml(name, FORMAT, VERSION)
    with interpreting(str(name)):
        return Weights.from_mapping(content)


def write_weights(name: str | Path, weights: Weights) -> None:
    write_versioned_yaml(name, FORMAT, VERSION if weights.risk or weights.fallback else 1, weights.to_mapping())


def _finite(value: Any) -> float:
    if not math.isfinite(float(value)):
        raise InputError(f"a weight is {value}. Give a finite number.")
    return float(value)
