"""The three numbers by which a first pass ranks its hypotheses."""

import math
from dataclasses import dataclass
from typing import Any

from asrboost.base.errors import InputError

SCALE_NAMES = ("lm_scale", "acoustic_scale", "word_penalty")


@dataclass(frozen=True)
class Scales:
    """A hypothesis costs lm_scale × lm_cost + acoustic_scale × ac_cost + word_penalty × words."""

    lm_scale: float = 1.0
    acoustic_scale: float = 1.0
    word_penalty: float = 0.0

    @property
    def scales(self) -> tuple[float, float, float]:
        return self.lm_scale, self.acoustic_scale, self.word_penalty


def parse_scales(content: dict[Any, Any]) -> Scales:
    """Take the scales from a stored mapping."""
    return Scales(*(parse_weight(content[name]) for name in SCALE_NAMES))


def parse_weight(value: Any) -> float:
    """Return a stored weight, which must be finite."""
    if not math.isfinite(float(value)):
        raise InputError(f"a weight is {value}. Give a finite number.")
    return float(value)
