"""The weights that turn a hypothesis's costs and scores into one number."""

import hashlib
import json
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.nbest.folder import read_scales
from asrboost.nbest.scales import SCALE_NAMES, Scales, parse_scales, parse_weight

FORMAT, VERSION = "asrboost-weights", 3
_KEYS = (*SCALE_NAMES, "scores", "columns", "risk", "fallback", "first_pass_mbr", "baseline", "search")
WHOLE_LATTICE = "lattice"
FIRST_PASS_LISTS = "first_pass_lists"
_BASELINES = ("first_pass", "first_pass_mbr")


@dataclass(frozen=True)
class Risk:
    """Choose the fewest expected errors, under the posteriors exp(scale × total)."""

    scale: float
    characters: bool


@dataclass(frozen=True)
class Weights(Scales):
    """Eq. (13), for any number of scores. The hypothesis with the highest total wins:

    total = Σ weight × score − (lm_scale × lm_cost + acoustic_scale × ac_cost + word_penalty × words)
    """

    scores: dict[str, list[float]] = field(default_factory=dict)
    """By the name of a score table, one weight for each of its columns."""
    risk: Risk | None = None
    fallback: "Weights | None" = None
    """For a caller that has only some of the tables."""
    first_pass_mbr: "Weights | None" = None
    """The weights with which the first pass alone chooses by MBR."""
    baseline: str | None = None
    """The one of 'first_pass' and 'first_pass_mbr' that was better on dev."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    """By the name of a score table, the names of its columns. Stored weights may lack them."""
    search: str | None = None
    """Where lattices are rescored: 'lattice' chooses from all their paths, 'first_pass_lists' from the first pass's
    N best, and None from the N best of the rescored lattice."""

    @cached_property
    def fingerprint(self) -> str:
        """A short digest of all that decides which hypothesis wins."""
        used = sorted((name, values) for name, values in self.scores.items() if any(values))
        decisive = json.dumps([list(map(float, self.scales)), used, self.risk and asdict(self.risk)])
        return hashlib.sha256(decisive.encode()).hexdigest()[:12]

    @property
    def weighted(self) -> set[str]:
        """The names of the tables that have a weight."""
        return {name for name, values in self.scores.items() if any(values)}

    @property
    def posterior_scale(self) -> float:
        """What the totals are multiplied by to give log posteriors."""
        risk = self.risk or (self.first_pass_mbr and self.first_pass_mbr.risk)
        return risk.scale if risk else 1.0

    def beside(self, factor: float, scores: dict[str, list[float]]) -> "Weights":
        """Return weights for ``factor`` times this first pass, plus ``scores``."""
        return Weights(factor * self.lm_scale, factor * self.acoustic_scale, factor * self.word_penalty, scores)

    def scales_only(self) -> "Weights":
        """Return the weights of the first pass's costs, choosing by the best path."""
        return Weights(*self.scales)

    def mbr_baseline(self, first_pass: "Weights") -> "Weights":
        """Return the weights of the first pass with MBR. Weights that record none lend it their posterior scale."""
        return self.first_pass_mbr or replace(first_pass, risk=self.risk or Risk(1.0, characters=False))

    @property
    def has_mbr_baseline(self) -> bool:
        """Whether the gain counts from the first pass with MBR. If dev did not choose, it does where these use MBR."""
        return self.baseline == "first_pass_mbr" if self.baseline else self.risk is not None

    def to_mapping(self) -> dict[str, Any]:
        mapping: dict[str, Any] = dict(zip(SCALE_NAMES, self.scales, strict=True))
        optional = {
            "scores": {name: list(values) for name, values in self.scores.items()},
            "columns": {name: list(names) for name, names in self.columns.items()},
            "risk": self.risk and asdict(self.risk),
            "fallback": self.fallback and self.fallback.to_mapping(),
            "first_pass_mbr": self.first_pass_mbr and self.first_pass_mbr.to_mapping(),
            "baseline": self.baseline,
            "search": self.search,
        }
        return mapping | {key: value for key, value in optional.items() if value}

    @staticmethod
    def from_mapping(content: dict[Any, Any], depth: int = 0) -> "Weights":
        if unknown := sorted(map(str, set(content) - {"format", "version", *_KEYS})):
            raise InputError(f"unknown key {unknown[0]}. The keys are {', '.join(_KEYS)}.")
        if content.get("baseline") not in (None, *_BASELINES):
            raise InputError(f"the baseline is {content['baseline']}. Write {' or '.join(_BASELINES)}.")
        if content.get("search") not in (None, WHOLE_LATTICE, FIRST_PASS_LISTS):
            raise InputError(f"the search is {content['search']}. Write {WHOLE_LATTICE} or {FIRST_PASS_LISTS}.")
        scores = {}
        for name, values in (content.get("scores") or {}).items():
            scores[str(name)] = [parse_weight(value) for value in (values if isinstance(values, list) else [values])]
        columns = {str(name): list(map(str, names)) for name, names in (content.get("columns") or {}).items()}
        nested = {}
        for key in ("fallback", "first_pass_mbr"):
            if content.get(key) and depth < 3:
                nested[key] = Weights.from_mapping(content[key], depth + 1)
        return Weights(
            *parse_scales(content).scales,
            scores=scores,
            risk=_parse_risk(content["risk"]) if content.get("risk") else None,
            fallback=nested.get("fallback"),
            first_pass_mbr=nested.get("first_pass_mbr"),
            baseline=content.get("baseline"),
            columns=columns,
            search=content.get("search"),
        )


def first_pass_weights(folder: Path) -> Weights:
    """Return the weights that the lists of an N-best folder were ranked with."""
    return Weights(*read_scales(folder).scales)


def read_weights(name: str | Path) -> Weights:
    content = read_versioned_yaml(name, FORMAT, VERSION)
    with interpreting(str(name)):
        return Weights.from_mapping(content)


def write_weights(name: str | Path, weights: Weights) -> None:
    """Write the oldest version of the format that can hold the weights."""
    content = weights.to_mapping()
    version = 1
    if "risk" in content or "fallback" in content:
        version = 2
    if content.keys() & {"first_pass_mbr", "columns", "search"}:
        version = 3
    write_versioned_yaml(name, FORMAT, version, content)


def _parse_risk(content: dict[Any, Any]) -> Risk:
    risk = Risk(parse_weight(content["scale"]), bool(content["characters"]))
    if risk.scale <= 0:
        raise InputError("the scale of the risk is not above 0. Fix it, or remove the risk.")
    return risk
