"""All that only keeps an earlier release working: its folders, its scripts' tables, and its copies of the recipes."""

import shlex
import shutil
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.kaldi.experiment import model_folder
from asrboost.nbest.folder import is_nbest_folder
from asrboost.rescorer.choice import default_names
from asrboost.rescorer.inputs import DecodedSet, Inputs
from asrboost.rescorer.passes import Pass, Plan, Source
from asrboost.rescorer.realign import can_align
from asrboost.scorers import find_scorers
from asrboost.scorers._interface import HasPrior, Need

FORMAT = "asrboost-rescorer"
Variables = dict[str, bool | str | Path | list[str] | None]
_BOOSTED = ("subclass", "adaboost")
"""The scorers of the first default, whose tables are all that an early script passes to rescore-nbest."""


def read_released_passes(folder: Path, content: dict[str, Any]) -> tuple[Pass, ...]:
    """Versions 1 and 2 describe one pass. A pooled rescorer holds a second such folder, with copies of the scorers."""
    first = _read_pass(folder, content, (Source.FIRST_PASS,))
    pooled = folder / "pooled"
    if not (pooled / "rescorer.yaml").is_file():
        return (first,)
    sources = (Source.OUTSIDE, Source.PREVIOUS)
    return first, _read_pass(pooled, read_versioned_yaml(pooled / "rescorer.yaml", FORMAT, 2), sources)


def _read_pass(folder: Path, content: dict[str, Any], sources: tuple[Source, ...]) -> Pass:
    on_lattices = tuple(scorer.name for scorer in find_scorers(content.get("lattice_scorers", ())))
    aligner = folder / "aligner" if (folder / "aligner").is_dir() else None
    return Pass(
        sources, dict.fromkeys(find_scorers(content["scorers"]), folder), folder, on_lattices, aligner, bool(aligner)
    )


def fallbacks(names: Collection[str], has_only_text: bool) -> dict[str, list[str]]:
    """Return the options of tune-weights that also store weights for a script that knows only an earlier default."""
    later = ("ngram", "boostlm", "parts") if has_only_text else ("boostlm", "parts")
    has_defaults = set(default_names(has_only_text)) <= set(names)
    return {
        "fallback": list(_BOOSTED) if set(_BOOSTED) < set(names) else [],
        "fallback_without": [name for name in names if name in later and has_defaults],
    }


# The steps of 74f618f were written in shell, and users hold copies of them. They call init-rescorer and check-decode.


def begin_as_released(plan: Plan) -> Plan:
    """Describe a folder that has just been begun in the version that those steps complete."""
    flagged = [scorer.name for scorer in plan.first.scorers if scorer.options()]
    first = replace(
        plan.first, lattice_scorers=tuple(name for name in plan.first.lattice_scorers if name not in flagged)
    )
    if not first.realigns:
        shutil.rmtree(plan.folder / "aligner", ignore_errors=True)
    content = {"scorers": first.names, "adapted": plan.adapted, "lattice_scorers": list(first.lattice_scorers)}
    write_versioned_yaml(plan.folder / "rescorer.yaml", FORMAT, 2, content | {"encoder": plan.encoder})
    return replace(plan, passes=(first,))


def summary(plan: Plan) -> str:
    """Return the line that those stages print without --shell."""
    return " ".join(["adapted" if plan.adapted else "unadapted", *plan.first.names])


def as_shell(variables: Variables) -> str:
    """Return assignments for the shell's eval. None is an empty variable, and a list is an array."""
    lines = []
    for name, value in variables.items():
        if isinstance(value, list):
            lines.append(f"{name}=({shlex.join(value)})")
        elif isinstance(value, bool):
            lines.append(f"{name}={str(value).lower()}")
        else:
            lines.append(f"{name}={shlex.quote(str(value or ''))}")
    return "\n".join(lines)


def rescorer_variables(plan: Plan) -> Variables:
    return {"scorer_names": plan.first.names, "adapted": plan.adapted, "encoder_model": plan.encoder}


def scoring_variables(plan: Plan, given: DecodedSet) -> Variables:
    on_lattices = list(plan.first.lattice_scorers if plan.first.lattice_scorers and given.has_aligned_lattices else ())
    return rescorer_variables(plan) | {
        "lattice_names": on_lattices,
        "list_names": [name for name in plan.first.names if name not in on_lattices],
        "needs_phone_context": plan.first.acoustic,
        "decoder_model": _decoder_model(given.decode),
        "transforms": given.transform_dir if plan.adapted else None,
        "realigns": plan.first.realigns,
        "realigns_by_network": plan.config.get("init-rescorer", {}).get("realign") != "never",
        "pools": plan.pools,
        "references": given.references,
        "speakers": given.speakers,
        "utterances": given.utterances,
    }


def training_variables(plan: Plan, inputs: Inputs) -> Variables:
    first = plan.first
    options = plan.config["init-rescorer"]
    is_boosted = bool(set(_BOOSTED) & set(first.names))
    fallback = fallbacks(first.names, inputs.has_only_text(options["realign"]))
    priors = [
        ("--prior", scorer.name, str(scorer.prior_weight)) for scorer in first.scorers if isinstance(scorer, HasPrior)
    ]
    return scoring_variables(plan, inputs.dev) | {
        "train_text": inputs.train_data if inputs.train_data.is_file() else inputs.train_data / "text",
        "train_transforms": inputs.alignments if plan.adapted else None,
        "train_decoder_model": inputs.train_decode and _decoder_model(inputs.train_decode),
        "can_align_dev": bool(plan.encoder) and can_align(inputs.alignments, inputs.lang),
        "needs_segments": first.acoustic,
        "needs_training_lists": first.needs(Need.TRAINING_LISTS),
        "takes_error_segments": is_boosted,
        "error_segments": is_boosted and options["error-segments"],
        "fallback_names": fallback["fallback"],
        "late_names": fallback["fallback_without"],
        "names_to_train": [scorer.name for scorer in first.scorers if inputs.brings_in(scorer) or not inputs.reuse],
        "prior_options": [word for prior in priors for word in prior],
    }


def _decoder_model(decode: Path) -> Path | None:
    return None if is_nbest_folder(decode) else model_folder(decode) / "final.mdl"
