"""Choose the scorers of train_rescorer.sh, and begin its folder."""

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
from asrboost.rescorer.inputs import LEXICON, Inputs, check_inputs
from asrboost.rescorer.plan import check_table_names
from asrboost.rescorer.realign import keep_aligner, should_realign
from asrboost.rescorer.rescorer import Rescorer, can_adapt, read_rescorer, write_rescorer
from asrboost.rescorer.settings import Config
from asrboost.scorers import all_scorers, find_scorers
from asrboost.scorers._interface import Need, Scorer, Setup, Source
from asrboost.subclass.segfeat import SegfeatOptions, options_for, save_options

_STALE = (
    "weights.yaml",
    "tuning.yaml",
    "lattice_weights.yaml",
    "lattice_tuning.yaml",
    "confidence.yaml",
    "phones.txt",
    "words.txt",
    LEXICON,
    "conf/*.conf",
)
"""What an earlier training may have left, beside its scorers' files. The first says that it finished."""
log = logging.getLogger(__name__)


def choose_scorers(inputs: Inputs, named: str | None, default: str | None, realign: str) -> list[Scorer]:
    """Return the scorers to train, with those that the inputs bring in."""
    flags = {scorer.flag for scorer in all_scorers().values()}
    if unknown := sorted(inputs.sources.keys() - flags):
        raise InputError(f"no scorer takes --{unknown[0]}. See list-scorers.")
    chosen = _asked_for(inputs, named, default, realign)
    for scorer in chosen:
        if (scorer.flag or scorer.comes_with) and not (inputs.brings_in(scorer) or inputs.reuse):
            needed = f"--{scorer.flag}" if scorer.flag else f"lists that have a {scorer.comes_with}"
            raise InputError(f"the scorer {scorer.name} needs {needed}. Give that, or drop the scorer.")
    # Parts are left out where the scorers were named, since a script that names them may know of no others.
    brought = [scorer for scorer in all_scorers().values() if inputs.brings_in(scorer) and (scorer.flag or not named)]
    if not chosen and not brought and not inputs.own_tables:
        raise InputError("there is nothing to rescore with. Give training text, or an option such as --neural-lm.")
    return find_scorers(scorer.name for scorer in (*chosen, *brought))


def _asked_for(inputs: Inputs, named: str | None, default: str | None, realign: str) -> list[Scorer]:
    """Return the scorers that were named, or else those to reuse, or else the caller's default, or else ours."""
    if named:
        return find_scorers(named.split(","))
    if inputs.reuse:
        return read_rescorer(inputs.reuse).scorers
    if default:
        return find_scorers(default.split(","))
    source = Source.TEXT_ONLY if inputs.has_only_text(realign) else Source.ALIGNED
    scorers = [scorer for scorer in all_scorers().values() if source in scorer.default_for]
    if not inputs.has_training_text and (source is Source.ALIGNED or str(inputs.train_data) == "-"):
        return [scorer for scorer in scorers if Need.TEXT not in scorer.needs]
    if source is Source.TEXT_ONLY and not inputs.train_decode:
        return [scorer for scorer in scorers if Need.TRAINING_LISTS not in scorer.needs]
    return scorers


def begin_rescorer(folder: Path, inputs: Inputs, scorers: list[Scorer], config: Config) -> Rescorer:
    """Write all of the folder that needs no training. Nothing is written unless every check passes."""
    options = config["init-rescorer"]
    rescorer = Rescorer(scorers, adapted=False, encoder=_choose_encoder(inputs, scorers))
    check_table_names(inputs.own_tables, rescorer.names)
    files = check_inputs(inputs, rescorer, options["realign"])
    _check_own_folder(folder, inputs)
    if LEXICON in files:
        rescorer = replace(rescorer, lattice_scorers=_lattice_scorers(folder, inputs, scorers, config))
    features = None
    realigns = False
    if rescorer.acoustic:
        rescorer = replace(rescorer, adapted=can_adapt(inputs.alignments, inputs.transforms or inputs.dev_decode))
        features = _feature_options(inputs, rescorer, config)
        realigns = should_realign(options["realign"], inputs.dev_decode, inputs.alignments, inputs.lang)
    if options["lattices"] == "always" and not rescorer.lattice_scorers:
        raise InputError(
            f"rescoring whole lattices needs a decode folder, the lang folder's {LEXICON}, and a scorer whose scores "
            "add up along a path. Give those, or drop 'lattices: always'."
        )
    if inputs.reuse:
        _check_reuse(inputs.reuse, rescorer, inputs)
    else:
        for scorer in scorers:
            files |= scorer.prepare(Setup(inputs.train_data, inputs.dev_data, options))

    _clear(folder, scorers)
    for name, text in files.items():
        make_folder((folder / name).parent)
        write_text(folder / name, text)
    if realigns:
        keep_aligner(folder / "aligner", inputs.alignments, inputs.lang)
    if features:
        save_options(folder / "segfeat.opts", features)
        copy_matching(inputs.train_data, ("conf/*.conf",), folder)
    if inputs.reuse:
        reused_files = ["segfeat.opts", "encoder/*", *(name for scorer in scorers for name in scorer.files)]
        copy_matching(inputs.reuse, reused_files, folder)
    write_yaml(folder / "config.yaml", config)
    write_rescorer(folder, rescorer)
    return rescorer


def _choose_encoder(inputs: Inputs, scorers: list[Scorer]) -> str | None:
    """Return the encoder's name, or its folder's absolute path."""
    is_acoustic = any(Need.ALIGNMENTS in scorer.needs for scorer in scorers)
    if inputs.encoder and not is_acoustic:
        raise InputError("only acoustic scorers listen to an encoder, and none is to be trained. Drop --encoder.")
    reused = read_rescorer(inputs.reuse).encoder if inputs.reuse and is_acoustic else None
    if inputs.encoder and inputs.reuse and not reused:
        raise InputError(f"the scorers of {inputs.reuse} listen to no encoder. Drop --encoder, or --reuse.")
    encoder = inputs.encoder or reused
    if not encoder:
        return None
    check_extra()
    for data in (inputs.train_data, inputs.dev_data):
        DataDir(data).file("wav.scp", "An encoder needs the audio.")
    return str(Path(encoder).absolute()) if Path(encoder).is_dir() else encoder


def _lattice_scorers(folder: Path, inputs: Inputs, scorers: list[Scorer], config: Config) -> tuple[str, ...]:
    """Return the scorers that are to rescore whole lattices."""
    choice = config["init-rescorer"]["lattices"]
    if choice == "never" or is_nbest_folder(inputs.dev_decode):
        return ()
    for name, rspecifier in inputs.own_tables.items():
        # Any other table was scored before this run, so its keys are the ranks of the first pass's lists.
        reads_new_lists = rspecifier.rstrip().endswith("|") and f"{folder.name}/dev/nbest" in rspecifier
        if choice == "auto" and not reads_new_lists:
            log.warning(
                "the table %s is no command that reads MODEL_DIR/dev/nbest, so the first pass's lists are rescored, "
                "and not its lattices. If it does follow the new lists, pass --lattices always",
                name,
            )
            return ()
    return tuple(scorer.name for scorer in scorers if scorer.scores_lattices(config))


def _check_own_folder(folder: Path, inputs: Inputs) -> None:
    sources = [inputs.train_data, inputs.lang, inputs.alignments, inputs.dev_data, inputs.dev_decode]
    if inputs.train_decode and is_nbest_folder(inputs.train_decode):
        sources.append(inputs.train_decode)
    if inputs.reuse:
        sources.append(inputs.reuse)
    check_own_folder(folder, sources)


def _check_reuse(origin: Path, rescorer: Rescorer, inputs: Inputs) -> None:
    reused = read_rescorer(origin)
    has_other_features = rescorer.acoustic and reused.adapted != rescorer.adapted
    wanted = {scorer.name for scorer in rescorer.scorers if not inputs.brings_in(scorer)}
    if has_other_features or not wanted <= set(reused.names):
        raise InputError(f"{origin} has other scorers or features. Drop --reuse.")
    if inputs.train_decode:
        log.warning("--reuse trains nothing, so --train-decode has no effect")


def _feature_options(inputs: Inputs, rescorer: Rescorer, config: Config) -> SegfeatOptions:
    """Return how segments get their features. Where there is no audio, switch the spectrum off in the config."""
    options = config["extract-segfeat"]
    for data in (inputs.train_data, inputs.dev_data):
        if options["spectrum"] and not (data / "wav.scp").exists():
            log.warning("%s has no wav.scp, so the features go without the LPC spectrum", data)
            options["spectrum"] = False
    return options_for(inputs.alignments, DataDir(inputs.train_data), rescorer.adapted, options["spectrum"])


def _clear(folder: Path, scorers: list[Scorer]) -> None:
    make_folder(folder)
    for pattern in (*_STALE, *(name for scorer in scorers for name in scorer.files)):
        for path in folder.glob(pattern):
            path.unlink()
    for name in ("aligner", "encoder", "pooled", "outside"):
        shutil.rmtree(folder / name, ignore_errors=True)
