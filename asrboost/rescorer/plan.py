"""Tell the shell steps what to do, as variables, so that they decide nothing themselves."""

import shlex
from collections.abc import Collection
from contextlib import closing
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.base.yamlfile import read_yaml
from asrboost.kaldi.codecs import LATTICE
from asrboost.kaldi.experiment import model_folder
from asrboost.kaldi.tables import read_table
from asrboost.nbest.folder import is_nbest_folder
from asrboost.rescorer.inputs import Inputs
from asrboost.rescorer.realign import can_align
from asrboost.rescorer.rescorer import Rescorer
from asrboost.scorers import all_scorers
from asrboost.scorers._interface import Need, Source

Plan = dict[str, bool | str | Path | list[str] | None]


def as_shell(plan: Plan) -> str:
    """Return assignments for the shell's eval. None is an empty variable, and a list is an array."""
    lines = []
    for name, value in plan.items():
        if isinstance(value, list):
            lines.append(f"{name}=({shlex.join(value)})")
        elif isinstance(value, bool):
            lines.append(f"{name}={str(value).lower()}")
        else:
            lines.append(f"{name}={shlex.quote(str(value or ''))}")
    return "\n".join(lines)


def rescorer_plan(rescorer: Rescorer) -> Plan:
    """Return what is true of a rescorer whatever it is applied to."""
    return {"scorer_names": rescorer.names, "adapted": rescorer.adapted, "encoder_model": rescorer.encoder}


def scoring_plan(rescorer: Rescorer, folder: Path, data: Path, decode: Path, transforms: Path | None) -> Plan:
    """Return what scoring one set needs to know."""
    references = _transcripts(data)
    speakers = data / "utt2spk" if (data / "utt2spk").is_file() else None
    lattice_names = (
        []
        if is_nbest_folder(decode) or not (rescorer.lattice_scorers and _has_alignments(decode))
        else list(rescorer.lattice_scorers)
    )
    return rescorer_plan(rescorer) | {
        "lattice_names": lattice_names,
        "list_names": [name for name in rescorer.names if name not in lattice_names],
        "needs_phone_context": rescorer.acoustic,
        "decoder_model": _decoder_model(decode),
        "transforms": (transforms or decode) if rescorer.adapted else None,
        "realigns": (folder / "aligner").is_dir(),
        "realigns_by_network": read_yaml(folder / "config.yaml").get("init-rescorer", {}).get("realign") != "never",
        "pools": (folder / "pooled").is_dir(),
        "references": references,
        "speakers": speakers,
        "utterances": speakers or references,
    }


def training_plan(rescorer: Rescorer, folder: Path, inputs: Inputs, options: dict[str, Any]) -> Plan:
    """Return what training needs to know, with the plan for scoring the dev set. ``options`` are init-rescorer's."""
    fallback = [scorer.name for scorer in all_scorers().values() if scorer.in_fallback]
    takes_error_segments = any(scorer.takes_error_segments for scorer in rescorer.scorers)
    has_fallback = set(fallback) < set(rescorer.names)
    source = Source.TEXT_ONLY if inputs.has_only_text(options["realign"]) else Source.ALIGNED
    defaults = {scorer.name for scorer in all_scorers().values() if source in scorer.default_for}
    late = [scorer.name for scorer in rescorer.scorers if source in scorer.late_default_for or scorer.comes_with]
    priors = []
    for scorer in rescorer.scorers:
        priors += ["--prior", scorer.name, str(scorer.prior_weight)] if scorer.prior_weight else []
    return scoring_plan(rescorer, folder, inputs.dev_data, inputs.dev_decode, inputs.transforms) | {
        "train_text": _transcripts(inputs.train_data),
        "train_transforms": inputs.alignments if rescorer.adapted else None,
        "train_decoder_model": _decoder_model(inputs.train_decode) if inputs.train_decode else None,
        "can_align_dev": bool(rescorer.encoder) and can_align(inputs.alignments, inputs.lang),
        "needs_segments": rescorer.acoustic,
        "needs_training_lists": rescorer.needs(Need.TRAINING_LISTS),
        "takes_error_segments": takes_error_segments,
        "error_segments": takes_error_segments and options["error-segments"],
        "fallback_names": fallback if has_fallback else [],
        "late_names": late if defaults <= set(rescorer.names) else [],
        "names_to_train": [scorer.name for scorer in rescorer.scorers if inputs.brings_in(scorer) or not inputs.reuse],
        "prior_options": priors,
    }


def check_table_names(names: Collection[str], scorer_names: Collection[str]) -> None:
    """Refuse a table of the user's whose file would be a scorer's."""
    for name in names:
        if name in scorer_names:
            raise InputError(f"{name} is the name of a scorer. Give the table another.")


def _transcripts(data: Path) -> Path | None:
    """A file of transcripts may stand for a data folder."""
    return next((path for path in (data, data / "text") if path.is_file()), None)


def _has_alignments(decode: Path) -> bool:
    """Tell by the first lattice that has words whether a decode folder's have transition-ids."""
    with closing(read_table(decode / "lat.*.gz", LATTICE)) as lattices:
        return next((len(lattice.transition_ids) > 0 for _, lattice in lattices if lattice.words.any()), False)


def _decoder_model(decode: Path) -> Path | None:
    """Return the final.mdl that made a decode folder's lattices. An N-best folder has none."""
    return None if is_nbest_folder(decode) else model_folder(decode) / "final.mdl"
