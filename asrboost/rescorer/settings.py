"""The options that a rescorer's folder stores, in ``config.yaml``."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.scorers import all_scorers
from asrboost.scorers._interface import ListensToEncoders, Scorer
from asrboost.text.style import Style
from asrboost.text.style_file import read_style

Config = dict[str, dict[str, Any]]
"""For each stage, its options by flag."""
_STAGES_OF_THE_STEPS = (
    "init-rescorer",
    "train-gmm",
    "train-ngram",
    "align",
    "build-graph",
    "estimate-fmllr",
    "decode-speech",
    "tune-first-pass",
    "extract-nbest",
    "merge-nbest",
    "split-alignments",
    "train-projection",
    "encode-speech",
    "recognise-speech",
    "decode-klhmm",
    "pool-nbest",
    "expand-lattices",
    "tune-weights",
    "decode-lattices",
    "train-chooser",
    "rescore-nbest",
    "score-wer",
    "train-confidence",
    "write-report",
)
_NOT_OF_THE_MODEL = {"max-lost", "max-memory", "cache-dir", "checkpoint-seconds", "num-threads", "encoding", "pipes"}
"""Options of a training stage that say how it runs, and not what it learns."""


def configured_stages() -> list[str]:
    """Return the stages whose options a rescorer stores: those of the two steps, and then the scorers'."""
    stages = list(_STAGES_OF_THE_STEPS)
    for scorer in all_scorers().values():
        stages += [*scorer.training_stages, *scorer.scoring_stages]
    return list(dict.fromkeys(stages))


def with_style(config: Config, dev_lists: Path) -> Config:
    """Have merge-nbest, through which all lists pass, normalise them as the config or the dev lists' folder says."""
    config = dict(config)
    imported = config["import-nbest"]
    styles = [Style(*(section[name] for name in asdict(Style()))) for section in (config["merge-nbest"], imported)]
    styles.append(read_style(dev_lists))
    style = next((style for style in styles if style != Style()), Style())
    config["merge-nbest"] = config["merge-nbest"] | asdict(style)
    return config


def with_list_length(config: Config, given: Config) -> Config:
    """The list length that the user has ``given`` extract-nbest also holds for draws from lattices that have none."""
    config = dict(config)
    for stage in ("tune-weights", "decode-lattices"):
        if "n" in given.get("extract-nbest", {}) and "n" not in given[stage]:
            config[stage] = config[stage] | {"n": config["extract-nbest"]["n"]}
    return config


def rescorer_defaults(has_encoder: bool, hears_audio: bool) -> Config:
    """Return the stages' defaults that differ in a rescorer. With ``hears_audio``, each set will have its audio."""
    defaults: Config = {
        "decode-klhmm": {"acoustic-scale": 0.35, "beam": 11.0, "lattice-beam": 5.0, "max-active": 2000},
        "train-posteriors": {"tones": hears_audio},
    }
    if has_encoder:  # Scorers that listen to one have helped on every corpus, so dev need not prove it alone.
        defaults["tune-weights"] = {"min-evidence": 1.0}
    for scorer in all_scorers().values():
        if has_encoder and isinstance(scorer, ListensToEncoders):
            for stage, options in scorer.encoder_defaults().items():
                defaults[stage] = defaults.get(stage, {}) | dict(options)
    return defaults


def check_same_training(config: Config, reused: Config, scorers: list[Scorer], origin: Path) -> None:
    """Refuse options that could take effect only if the reused scorers were trained again."""
    stages = ["train-projection", *(stage for scorer in scorers for stage in scorer.training_stages)]
    options = [(stage, flag) for stage in stages for flag in config[stage] if flag not in _NOT_OF_THE_MODEL]
    for stage, flag in [("init-rescorer", "binary-features"), *options]:
        wanted = config[stage][flag]
        trained_with = reused[stage].get(flag, "its default")
        if _as_numbers(wanted) != _as_numbers(trained_with):
            raise InputError(
                f"the config sets {flag} of {stage} to {wanted}, but the scorers of {origin} were trained with "
                f"{trained_with}. Remove that line, or drop --reuse."
            )


def _as_numbers(value: Any) -> Any:
    """A repeatable option holds its numbers as text when they come from a file."""
    return [float(item) for item in value] if isinstance(value, list) else value
