"""Plan the passes of train_rescorer.sh, and write all of its folder that needs no training."""

import logging
import shutil
from dataclasses import replace
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.folders import check_own_folder, copy_matching
from asrboost.base.outputs import make_folder, write_text
from asrboost.base.yamlfile import write_yaml
from asrboost.kaldi.datadir import DataDir
from asrboost.nbest.folder import is_nbest_folder
from asrboost.neural.extra import check_extra
from asrboost.rescorer.checks import can_adapt, check_inputs
from asrboost.rescorer.choosing import CHOOSER
from asrboost.rescorer.folder import read_trained, write_plan
from asrboost.rescorer.frontends import frontend_files
from asrboost.rescorer.inputs import LEXICON, Inputs
from asrboost.rescorer.passes import Pass, Plan, Source
from asrboost.rescorer.realign import can_align, check_aligner, keep_aligner, should_realign
from asrboost.rescorer.searching import possible_searches
from asrboost.rescorer.settings import Config
from asrboost.scorers import find_scorers
from asrboost.scorers._interface import Scorer, ScoresLattices
from asrboost.scorers._speech import FBANK_CONFIG
from asrboost.subclass.segfeat import SegfeatOptions, options_for, save_options

_STALE = (
    "weights.yaml",
    "tuning.yaml",
    "lattice_weights.yaml",
    "lattice_tuning.yaml",
    "confidence.yaml",
    CHOOSER,
    "phones.txt",
    "words.txt",
    LEXICON,
    "conf/*.conf",
    FBANK_CONFIG,
)
"""What an earlier training may have left. The first says that it finished."""
log = logging.getLogger(__name__)


def begin_rescorer(folder: Path, inputs: Inputs, scorers: list[Scorer], config: Config) -> Plan:
    """Return the plan, which the folder then holds. Nothing is written unless every check passes."""
    options = config["init-rescorer"]
    first = Pass((Source.FIRST_PASS,), dict.fromkeys(scorers, folder), folder)
    encoder = _choose_encoder(inputs, first.acoustic)
    files = check_inputs(inputs, first, options["realign"])
    _check_own_folder(folder, inputs)
    if LEXICON in files:
        first = replace(first, lattice_scorers=_lattice_scorers(folder, inputs, scorers, config))
    if options["lattices"] == "always" and not first.lattice_scorers:
        raise InputError(
            f"rescoring whole lattices needs a decode folder, the lang folder's {LEXICON}, and a scorer whose scores "
            "add up along a path. Give those, or drop 'lattices: always'."
        )
    adapted = first.acoustic and can_adapt(inputs.alignments, inputs.dev.transform_dir)
    if first.acoustic:
        features = _feature_options(inputs, adapted, config)
        first = replace(
            first, realigns=should_realign(options["realign"], inputs.dev.decode, inputs.alignments, inputs.lang)
        )
        files |= frontend_files(
            inputs, options["binary-features"] and any(FBANK_CONFIG in scorer.files for scorer in scorers)
        )
    if first.acoustic and inputs.pools:
        check_aligner(inputs.alignments, inputs.lang)
    if (first.acoustic or inputs.pools) and can_align(inputs.alignments, inputs.lang):
        first = replace(first, aligner=folder / "aligner")
    searches = _searches(first, inputs, options["min-dev-words"]) if options["search"] else ()
    later = [_pooled_pass(first, inputs, searches)] if inputs.pools or searches else []
    plan = Plan(folder, (first, *later), adapted, encoder)
    if inputs.reuse:
        _check_reuse(read_trained(inputs.reuse), plan, inputs)

    _clear(plan, {folder / name for name in files})
    for name, text in files.items():
        make_folder((folder / name).parent)
        write_text(folder / name, text)
    if first.aligner:
        keep_aligner(first.aligner, inputs.alignments, inputs.lang)
    if first.acoustic:
        save_options(folder / "segfeat.opts", features)
    if inputs.reuse:
        reused = [name for scorer in scorers for name in scorer.files]
        for name in reused:
            (folder / name).unlink(missing_ok=True)
        copy_matching(inputs.reuse, ["segfeat.opts", "encoder/*", *reused], folder)
    write_yaml(folder / "config.yaml", config)
    write_plan(plan)
    return plan


def _searches(first: Pass, inputs: Inputs, min_words: int) -> tuple[Source, ...]:
    """Return the KL-HMM's searches that dev is to judge."""
    if "klhmm" not in first.names or inputs.dev.own_tables:
        log.warning("the KL-HMM does not search, since that needs the scorer klhmm, and no table of your own")
        return ()
    if not (first.aligner and (inputs.lang / LEXICON).exists() and inputs.has_training_text):
        log.warning("the KL-HMM does not search, since that needs a GMM, %s and the training text", LEXICON)
        return ()
    if inputs.dev.num_words < min_words:
        log.info("the dev set is too small to judge a further search by")
        return ()
    return possible_searches(inputs.lang)


def _pooled_pass(first: Pass, inputs: Inputs, searches: tuple[Source, ...]) -> Pass:
    """The pool has the first pass's scorers, the parts of its own scores, and the outside recogniser's score."""
    folder = first.fusion / "pooled"
    names = ["parts", "recogniser"] if inputs.recogniser else ["parts"]
    if "ngram" in first.names and "spelling" not in first.names:  # A pool has words that no n-gram of words can judge.
        names.append("spelling")
    places = first.scorers | dict.fromkeys(find_scorers(names), folder)
    scorers = {scorer: places[scorer] for scorer in find_scorers(scorer.name for scorer in places)}
    sources = (*[Source.OUTSIDE] * inputs.pools, Source.PREVIOUS, *searches)
    return Pass(sources, scorers, folder, aligner=first.aligner)


def _choose_encoder(inputs: Inputs, is_acoustic: bool) -> str | None:
    """Return the encoder's name, or its folder's absolute path."""
    if inputs.dev.encoder and not is_acoustic:
        raise InputError("only acoustic scorers listen to an encoder, and none is to be trained. Drop --encoder.")
    reused = read_trained(inputs.reuse).encoder if inputs.reuse and is_acoustic else None
    if inputs.dev.encoder and inputs.reuse and not reused:
        raise InputError(f"the scorers of {inputs.reuse} listen to no encoder. Drop --encoder, or --reuse.")
    encoder = inputs.dev.encoder or reused
    if not encoder:
        return None
    check_extra()
    for data in (inputs.train_data, inputs.dev.data):
        DataDir(data).file("wav.scp", "An encoder needs the audio.")
    return str(Path(encoder).absolute()) if Path(encoder).is_dir() else encoder


def _lattice_scorers(folder: Path, inputs: Inputs, scorers: list[Scorer], config: Config) -> tuple[str, ...]:
    """Return the scorers that are to rescore whole lattices."""
    choice = config["init-rescorer"]["lattices"]
    if choice == "never" or is_nbest_folder(inputs.dev.decode):
        return ()
    for name, rspecifier in inputs.dev.own_tables.items():
        # Any other table was scored before this run, so its keys are the ranks of the first pass's lists.
        reads_new_lists = rspecifier.rstrip().endswith("|") and f"{folder.name}/dev/nbest" in rspecifier
        if choice == "auto" and not reads_new_lists:
            log.warning(
                "the table %s is no command that reads MODEL_DIR/dev/nbest, so the first pass's lists are rescored, "
                "and not its lattices. If it does follow the new lists, pass --lattices always",
                name,
            )
            return ()
    return tuple(
        scorer.name for scorer in scorers if isinstance(scorer, ScoresLattices) and scorer.scores_lattices(config)
    )


def _check_own_folder(folder: Path, inputs: Inputs) -> None:
    sources = [inputs.train_data, inputs.lang, inputs.alignments, inputs.dev.data, inputs.dev.decode]
    if inputs.train_decode and is_nbest_folder(inputs.train_decode):
        sources.append(inputs.train_decode)
    if inputs.reuse:
        sources.append(inputs.reuse)
    check_own_folder(folder, sources)


def _check_reuse(reused: Plan, plan: Plan, inputs: Inputs) -> None:
    has_other_features = plan.first.acoustic and reused.adapted != plan.adapted
    wanted = {scorer.name for scorer in plan.first.scorers if not inputs.brings_in(scorer)}
    if has_other_features or not wanted <= set(reused.first.names):
        raise InputError(f"{reused.folder} has other scorers or features. Drop --reuse.")
    if inputs.train_decode:
        log.warning("--reuse trains nothing, so --train-decode has no effect")


def _feature_options(inputs: Inputs, adapted: bool, config: Config) -> SegfeatOptions:
    """Return how segments get their features. Where there is no audio, switch the spectrum off in the config."""
    options = config["extract-segfeat"]
    for data in (inputs.train_data, inputs.dev.data):
        if options["spectrum"] and not (data / "wav.scp").exists():
            log.warning("%s has no wav.scp, so the features go without the LPC spectrum", data)
            options["spectrum"] = False
    return options_for(inputs.alignments, DataDir(inputs.train_data), adapted, options["spectrum"])


def _clear(plan: Plan, replaced: set[Path]) -> None:
    """The scorers' files and the encoder's stay, since they may be up to date. So do those about to be ``replaced``."""
    make_folder(plan.folder)
    for path in [path for pattern in _STALE for path in plan.folder.glob(pattern)]:
        if path not in replaced or path.is_symlink():
            path.unlink()
    unused = ["encoder"] * (not plan.encoder) + ["search"] * (not plan.passes[-1].searches)
    for name in ("aligner", "pooled", "outside", *unused):
        shutil.rmtree(plan.folder / name, ignore_errors=True)
