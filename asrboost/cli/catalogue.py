"""The one list of the stages. --help, bin/, conf/default.yaml and the reference are all made from it.

A stage is a module in a group's folder: ``lists/extract_nbest.py`` is ``extract-nbest``. A new one needs no line here.
"""

import os
from dataclasses import dataclass
from importlib import import_module

import click


@dataclass(frozen=True)
class Group:
    folder: str
    title: str
    order: str
    """The stages as a user meets them. Any other of the folder comes after these."""

    @property
    def stages(self) -> list[str]:
        files = sorted(os.listdir(os.path.join(os.path.dirname(__file__), self.folder)))
        found = [name[:-3].replace("_", "-") for name in files if name.endswith(".py") and not name.startswith("_")]
        return list(dict.fromkeys([*self.order.split(), *found]))


GROUPS = (
    Group("transcription", "New audio", "transcribe write-model"),
    Group("tables", "Tables and jobs", "copy-table copy-data segment-speech run-jobs run-slurm"),
    Group(
        "first_pass",
        "The first pass",
        "compute-features sum-speaker-stats make-lexicon prepare-lang train-ngram measure-perplexity train-gmm align "
        "build-graph estimate-fmllr score-states decode-speech",
    ),
    Group(
        "lists",
        "Lists and segments",
        "tune-first-pass extract-nbest import-nbest import-text merge-nbest split-alignments add-error-segments",
    ),
    Group(
        "subclass",
        "Subclass AdaBoost",
        "extract-segfeat train-subclass-boost merge-boost score-segments classify-segments pool-scores",
    ),
    Group("ssm", "Segment models", "train-ssm gpd-ssm score-ssm compare-ssm"),
    Group(
        "bbf",
        "Binary features and the KL-HMM",
        "select-bbf merge-bbf apply-bbf draw-bbf train-posteriors train-klhmm score-klhmm decode-klhmm",
    ),
    Group(
        "rerank",
        "Rerankers and language models",
        "train-perceptron train-rankboost train-msr train-ranksvm score-text score-ngram "
        "train-boostlm score-boostlm score-hot-words list-ngrams compare-rerankers",
    ),
    Group(
        "ensemble",
        "Boosted acoustic models",
        "find-competitors reweight-speech resample-speech combine-nbest vote-words compare-ensemble",
    ),
    Group("rescoring", "Rescoring", "tune-weights train-chooser choose-words rescore-nbest pool-nbest score-wer"),
    Group(
        "neural",
        "Pretrained models",
        "adapt-recogniser quantise-model recognise-speech score-recogniser score-neural-lm train-projection "
        "encode-speech",
    ),
    Group("lattices", "Whole lattices", "expand-lattices decode-lattices"),
    Group(
        "outputs",
        "Further output",
        "rescore-lattices train-confidence write-ctm write-subtitles score-phones write-report",
    ),
    Group(
        "corpora",
        "Recipes and corpora",
        "import-data normalise-text copy-recipes download-an4 prepare-an4 prepare-csj synthesise-csj",
    ),
    Group(
        "internal",
        "Called by the steps",
        "init-rescorer check-decode train-rescorer apply-rescorer run-stage check-jobs check-task "
        "copy-model estimate-costs run-gmm-pass",
    ),
)
MAIN_STAGES = {
    "Everyday work": ["transcribe", "import-data", "import-nbest", "score-wer", "copy-recipes"],
    "The main stages of a pipeline": [
        "align",
        "extract-segfeat",
        "train-subclass-boost",
        "select-bbf",
        "rescore-nbest",
        "gpd-ssm",
    ],
}
"""The stages that --help shows, under their headings. The others are left to --help-all."""
FORMER_NAMES: dict[str, str] = {"find-rivals": "find-competitors"}
"""Released names of stages that have another now. They work as commands and as sections of a config."""

_FOLDERS = {name: group.folder for group in GROUPS for name in group.stages}
STAGE_NAMES = tuple(_FOLDERS)
COMMAND_NAMES = (*STAGE_NAMES, *FORMER_NAMES)


def load_stage(name: str) -> click.Command:
    """Import a stage's module, by its name or a former one, and return its command."""
    name = FORMER_NAMES.get(name, name)
    return import_module(f"asrboost.cli.{_FOLDERS[name]}.{name.replace('-', '_')}").command
