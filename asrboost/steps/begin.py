"""Check the inputs of train_rescorer.sh, and begin its folder."""

import logging
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.base.folders import copy_matching
from asrboost.base.outputs import make_folder, write_text
from asrboost.base.textfile import read_text
from asrboost.base.yamlfile import write_yaml
from asrboost.features.audio import first_rate
from asrboost.features.settings import check_same_rate, recorded_frontend
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.lang import load_lang
from asrboost.kaldi.symbols import check_same_phones
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.nbest.folder import has_alignments, is_nbest_folder
from asrboost.nbest.overlap import warn_of_overlap
from asrboost.steps.experiment import check_decode, check_jobs, check_lists, check_own_folder, transcripts_of
from asrboost.steps.realign import keep_aligner, should_realign
from asrboost.steps.rescorer import (
    DEFAULT_RERANKERS,
    DEFAULT_SCORERS,
    RERANKERS,
    Rescorer,
    can_adapt,
    parse_scorers,
    read_rescorer,
    write_rescorer,
)
from asrboost.subclass.segfeat import options_for, save_options

_LEXICON = "phones/align_lexicon.txt"
_OPTIONAL = (
    "weights.yaml",
    "tuning.yaml",
    "confidence.yaml",
    "phones.txt",
    "words.txt",
    _LEXICON,
    "fbank.conf",
    "klhmm.bbf",
)
"""What an earlier training may have left. The first says that it finished."""
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Inputs:
    train_data: Path
    lang: Path
    alignments: Path
    dev_data: Path
    dev_decode: Path
    train_decode: Path | None
    words: Path | None
    transforms: Path | None
    reuse: Path | None


def begin_rescorer(folder: Path, inputs: Inputs, scorers: str | None, config: dict[str, dict[str, Any]]) -> Rescorer:
    """Nothing is written unless all is well."""
    realign = config["init-rescorer"]["realign"]
    only_text = is_nbest_folder(inputs.dev_decode) and not has_alignments(inputs.dev_decode) and realign != "always"
    rescorer = Rescorer(parse_scorers(scorers or _default_scorers(inputs, only_text)), False)
    needs_folds = not (inputs.train_decode or inputs.reuse or rescorer.scorers == ["ngram"])
    if needs_folds and not rescorer.acoustic and (only_text or not inputs.alignments.is_dir()):
        raise InputError("rerankers learn from the recogniser's lists of the training set. Pass --train-decode.")
    if is_nbest_folder(inputs.dev_decode):
        check_lists(inputs.dev_decode, rescorer.acoustic and realign != "always")
    symbols = _check_lattices(inputs, rescorer.acoustic or needs_folds)
    sources = (inputs.train_data, inputs.lang, inputs.alignments, inputs.dev_data, inputs.dev_decode)
    check_own_folder(folder, [*sources, *filter(is_nbest_folder, filter(None, [inputs.train_decode]))])
    transcripts_of(inputs.dev_data, "Tuning needs the transcripts of the dev set.")
    if set(rescorer.scorers) & {"ssm", "ngram", *RERANKERS}:
        transcripts_of(inputs.train_data, "These scorers need the transcripts of the training set.")
    if rescorer.acoustic:
        _check_features(inputs, config["extract-segfeat"])
        rescorer = Rescorer(rescorer.scorers, can_adapt(inputs.alignments, inputs.transforms or inputs.dev_decode))
        spectrum = config["extract-segfeat"]["spectrum"]
        features = options_for(inputs.alignments, DataDir(inputs.train_data), rescorer.adapted, spectrum)
    fbank = _fbank_config(inputs, config["init-rescorer"]) if "klhmm" in rescorer.scorers else ""
    if "ssm" in rescorer.scorers and inputs.train_decode and is_nbest_folder(inputs.train_decode):
        check_lists(inputs.train_decode, aligned=True)
    if inputs.reuse:
        check_own_folder(folder, [inputs.reuse])
        if read_rescorer(inputs.reuse) != rescorer:
            raise InputError(f"{inputs.reuse} has other scorers or features. Drop --reuse.")
        if inputs.train_decode:
            log.warning("--reuse trains nothing, so --train-decode has no effect")
    _warn_of_overlap(inputs)
    realigns = rescorer.acoustic and should_realign(realign, inputs.dev_decode, inputs.alignments, inputs.lang)
    make_folder(folder)
    for name in _OPTIONAL:
        if name not in symbols:
            (folder / name).unlink(missing_ok=True)
    for name, text in (symbols | ({"fbank.conf": fbank} if fbank else {})).items():
        make_folder((folder / name).parent)
        write_text(folder / name, text)
    for stale in folder.glob("conf/*.conf"):
        stale.unlink()
    shutil.rmtree(folder / "aligner", ignore_errors=True)
    if realigns:
        keep_aligner(folder / "aligner", inputs.alignments, inputs.lang)
    if rescorer.acoustic:
        copy_matching(inputs.train_data, ("conf/*.conf",), folder)
        save_options(folder / "segfeat.opts", features)
    write_yaml(folder / "config.yaml", config)
    write_rescorer(folder, rescorer)
    return rescorer


def _default_scorers(inputs: Inputs, only_text: bool) -> str:
    if inputs.reuse:
        return ",".join(read_rescorer(inputs.reuse).scorers)
    if only_text:
        return DEFAULT_RERANKERS
    return DEFAULT_SCORERS + (",ngram" if (inputs.train_data / "text").exists() else "")


def _warn_of_overlap(inputs: Inputs) -> None:
    """Two sets may number their utterances alike, so an id counts only with the same transcript."""
    if not (inputs.train_data.is_file() or (inputs.train_data / "text").is_file()):
        return
    train = read_transcripts(transcripts_of(inputs.train_data, ""))
    dev = read_transcripts(transcripts_of(inputs.dev_data, ""))
    warn_of_overlap(sum(train.get(key) == words for key, words in dev.items()), len(dev))


def _check_lattices(inputs: Inputs, needs_alignments: bool) -> dict[str, str]:
    """Return the symbol tables by name, or none if there is no lang folder and no need of one."""
    decodes = [path for path in (inputs.dev_decode, inputs.train_decode) if path and not is_nbest_folder(path)]
    if not (decodes or needs_alignments or (inputs.lang / "phones.txt").exists()):
        return {}
    if decodes and not inputs.lang.is_dir():
        check_jobs(decodes[0], "lat", "a decode folder, or an N-best folder as import-nbest makes")
    phones, origin = load_lang(inputs.lang).phones, inputs.lang / "phones.txt"
    words = inputs.words or inputs.lang / "words.txt"
    if needs_alignments:
        check_jobs(inputs.alignments, "ali", "an alignment folder, such as exp/tri1_ali")
        check_same_phones(phones, str(origin), inputs.alignments / "phones.txt")
    for decode in decodes:
        check_decode(decode, phones, str(origin), words)
    lexicon = {_LEXICON: read_text(inputs.lang / _LEXICON)} if (inputs.lang / _LEXICON).exists() else {}
    return {"phones.txt": read_text(origin), "words.txt": read_text(words)} | lexicon


def _check_features(inputs: Inputs, segfeat: dict[str, Any]) -> None:
    for data in (inputs.train_data, inputs.dev_data):
        DataDir(data).file("feats.scp", "Compute the features first.")
        check_same_rate(inputs.train_data, data)
        if segfeat["spectrum"] and not (data / "wav.scp").exists():
            log.warning("%s has no wav.scp, so the features go without the LPC spectrum", data)
            segfeat["spectrum"] = False


def _fbank_config(inputs: Inputs, settings: dict[str, Any]) -> str:
    """Return the options of the filter banks for binary features, or nothing if the KL-HMM goes without them."""
    if not settings["binary-features"]:
        return ""
    if lacking := [data for data in (inputs.train_data, inputs.dev_data) if not (data / "wav.scp").exists()]:
        log.warning("%s has no wav.scp, so klhmm goes without binary features", lacking[0])
        return ""
    data = DataDir(inputs.train_data)
    recorded = recorded_frontend(data.folder)
    rate = recorded["sample_frequency"] if recorded else first_rate(data, sorted(data.feature_index))
    options = {"num-mel-bins": 24, "sample-frequency": f"{rate:g}", "frame-shift": f"{1000 * data.frame_shift:g}"}
    return "".join(f"--{flag}={value}\n" for flag, value in options.items()) + "--allow-downsample=true\n"
