"""Write the folder that holds all that a transcriber needs, no more, and no path of the place where it was made."""

import glob
import os
from dataclasses import replace
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.folders import copy_matching, draft_folder
from asrboost.base.outputs import copy_file, make_folder
from asrboost.base.yamlfile import read_versioned_yaml, read_yaml, write_versioned_yaml, write_yaml
from asrboost.first_pass.model_folder import MODEL_FILES
from asrboost.lm.graph_model import PRUNED, WHOLE
from asrboost.neural import hub
from asrboost.neural.projection import load_projection, save_projection
from asrboost.rescorer.choosing import CHOOSER
from asrboost.rescorer.folder import OWN_ENCODER, write_plan
from asrboost.rescorer.inputs import LEXICON
from asrboost.rescorer.passes import Pass, Plan
from asrboost.rescorer.pruning import LATTICE_WEIGHTS, pruned
from asrboost.rescorer.searching import MODEL
from asrboost.scorers._speech import FBANK_CONFIG
from asrboost.text.conventions import save_conventions
from asrboost.transcribe.model_folder import CONVENTIONS, FORMAT, MARK, PROSE_PIN, VERSION, TranscriptionModel

_GRAPH = ("HCLG.fst", "words.txt", "phones.txt", "phones/silence.csl", PRUNED, WHOLE)
_FUSION = ("weights.yaml", "first_pass.yaml", "confidence.yaml", LATTICE_WEIGHTS, CHOOSER, "segfeat.opts")
_ALIGNER = (*MODEL_FILES, "L.fst", "words.txt", "oov.txt", "phones/*")
_OWN_FILES = ("pretrained/**/*", "rescorer/**/*", "first_pass/**/*", PROSE_PIN)
_PRETRAINED = ("*.json", "*.onnx", "*.safetensors", "*.txt", "*.model")


def export_model(model: TranscriptionModel, folder: Path) -> None:
    """Write the folder, in place of any earlier one. Files that a user has added to that one stay."""
    if (folder / MARK).exists():
        read_versioned_yaml(folder / MARK, FORMAT, VERSION)
    elif any(not path.name.startswith(".") for path in folder.glob("*")):
        raise InputError(f"{folder} holds other files. Name a new folder.")
    old = [path for pattern in _OWN_FILES for path in folder.glob(pattern) if path.is_file()]
    plan = pruned(model.plan)
    with draft_folder(folder, stale=[glob.escape(str(path.relative_to(folder))) for path in old], last=MARK) as draft:
        pretrained = _Pretrained(draft / "pretrained")
        _export_rescorer(plan, draft / "rescorer", pretrained)
        write_yaml(draft / "rescorer/config.yaml", dict(plan.config))
        make_folder(draft / "rescorer/conf")
        copy_file(model.features, draft / "rescorer/conf" / model.features.name)
        copy_matching(model.first_pass, MODEL_FILES, draft / "first_pass")
        if plan.uses_first_pass or plan.adapted:
            copy_matching(model.first_pass / "graph", _GRAPH, draft / "first_pass/graph")
        save_conventions(draft / CONVENTIONS, model.conventions)
        if model.prose:
            pretrained.pin(str(model.prose), draft / PROSE_PIN)
        write_versioned_yaml(draft / MARK, FORMAT, VERSION, {"borrows_prose": bool(model.prose)})


class _Pretrained:
    """Copies each pretrained model once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def pin(self, name: str, target: Path, identity: hub.ModelIdentity | None = None) -> hub.ModelIdentity:
        """Copy a model, and pin the copy. Return its identity, under a name that is no path of this machine."""
        files, identity = hub.find_model(name, identity)
        copy = self._folder / identity.digest[:12]
        if not copy.exists():
            copy_matching(files, _PRETRAINED, copy)
        make_folder(target.parent)
        identity = hub.ModelIdentity(os.path.relpath(copy, target.parent), None, identity.digest)
        hub.write_relative_pin(target, identity)
        return identity


def _export_rescorer(plan: Plan, target: Path, pretrained: _Pretrained) -> None:
    def moved(path: Path) -> Path:
        return target / path.relative_to(plan.folder)

    copy_matching(plan.folder, ("phones.txt", LEXICON), target)
    passes = []
    for item in plan.passes:
        aligns = item.aligner and item.acoustic
        _export_pass(item, plan.folder, target, pretrained)
        if item.aligner and aligns:
            copy_matching(item.aligner, _ALIGNER, moved(item.aligner))
        scorers = {scorer: moved(folder) for scorer, folder in item.scorers.items()}
        aligner = moved(item.aligner) if item.aligner and aligns else None
        passes.append(replace(item, scorers=scorers, fusion=moved(item.fusion), aligner=aligner))
    for source in plan.passes[-1].searches:
        copy_matching(plan.folder, (MODEL, FBANK_CONFIG, "search/final.mdl"), target)
        copy_matching(plan.search / source.value, (*_GRAPH, "weights.yaml"), moved(plan.search / source.value))
    if plan.pools:
        copy_matching(plan.outside, ("style.yaml", "original/style.yaml"), moved(plan.outside))
        for pin in (plan.outside / f"{name}.yaml" for name in plan.outside_models):
            pretrained.pin(str(pin), moved(pin))
    if plan.encoder:
        projection = load_projection(plan.folder / "encoder/projection")
        identity = pretrained.pin(plan.encoder, target / OWN_ENCODER, projection.encoder)
        save_projection(target / "encoder/projection", replace(projection, encoder=identity))
    encoder = str(target / OWN_ENCODER) if plan.encoder else None
    write_plan(Plan(target, tuple(passes), plan.adapted, encoder))


def _export_pass(item: Pass, source: Path, target: Path, pretrained: _Pretrained) -> None:
    copy_matching(item.fusion, _FUSION, target / item.fusion.relative_to(source))
    for scorer, folder in item.scorers.items():
        copies = target / folder.relative_to(source)
        for path in (folder / name for name in scorer.files if not name.endswith(".curves")):
            if path.suffix == ".yaml" and path.exists() and read_yaml(path).get("format") == hub.FORMAT:
                pretrained.pin(str(path), copies / path.name)
            else:
                copy_matching(folder, [path.name], copies)
