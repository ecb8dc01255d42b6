"""Write a data folder, or a part of one, sorted and consistent as Kaldi's scripts want it."""

import os
import re
import shutil
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.folders import copy_matching, draft_folder
from asrboost.base.outputs import naming, write_text
from asrboost.base.textfile import read_keyed_lines, split_fields
from asrboost.kaldi.datadir import DataDir

Files = dict[str, dict[str, str]]
"""For each file's name, the rest of each key's line."""
_BY_UTTERANCE = ("text", "utt2spk", "segments", "feats.scp")
_NAMES = (*_BY_UTTERANCE, "wav.scp", "reco2file_and_channel", "cmvn.scp")
_FEATURE_RECORDS = ("frame_shift", "conf/mfcc.conf", "conf/plp.conf", "conf/fbank.conf")
_DERIVED = ("utt2dur", "utt2num_frames", "reco2dur", "vad.scp", *_FEATURE_RECORDS)
"""These describe the audio and features that a folder had, and would be misread with others."""
_STYLE = "style.yaml"
"""Says how the transcripts were normalised."""


def read_files(data: DataDir, audio_root: Path | None) -> Files:
    """Without utt2spk, each utterance is its own speaker. Relative audio paths start from ``audio_root``."""
    paths = [data.folder / name for name in _NAMES]
    files = {path.name: {key: rest for _, key, rest in read_keyed_lines(path)} for path in paths if path.exists()}
    utterances = data.audio_keys if "wav.scp" in files or "feats.scp" not in files else list(data.feature_index)
    if "utt2spk" not in files:
        files["utt2spk"] = {key: key for key in utterances}
    elif unmatched := sorted(data.speakers.keys() ^ set(utterances)):
        raise InputError(f"{data.folder}: {unmatched[0]} has a speaker but no audio, or audio but no speaker. Fix it.")
    if stray := sorted(files.get("text", {}).keys() - set(utterances)):
        raise InputError(f"{data.folder}: {stray[0]} has a transcript but no audio. Add it, or remove the line.")
    for key, target in files.get("wav.scp", {}).items():
        if audio_root and not target.endswith("|"):
            files["wav.scp"][key] = os.path.abspath(audio_root / target)
    return files


def fold_of(files: Files, fold: int, folds: int, others: bool) -> Files:
    """Deal the sorted speakers into folds. Keep the ``fold``-th, from 1, or else the ``others``."""
    speakers = sorted(set(files["utt2spk"].values()))
    if len(speakers) < folds:
        raise InputError(f"the data has {len(speakers)} speakers, too few for {folds} folds. Use fewer folds.")
    chosen = set(speakers[fold - 1 :: folds])
    return subset(files, {key for key, speaker in files["utt2spk"].items() if (speaker in chosen) != others})


def subset(files: Files, utterances: set[str]) -> Files:
    """Return the lines of a data folder's files that belong to these utterances."""
    segments = files.get("segments")
    recordings = utterances
    if segments:
        recordings = {split_fields(segments[key])[0] for key in utterances if segments.get(key)}
    wanted = dict.fromkeys(_BY_UTTERANCE, utterances) | {
        "wav.scp": recordings,
        "reco2file_and_channel": recordings,
        "cmvn.scp": {files["utt2spk"][key] for key in utterances} | utterances,
    }
    return {name: {key: rest for key, rest in lines.items() if key in wanted[name]} for name, lines in files.items()}


def write_files(folder: Path, files: Files, features_from: Path | None = None) -> None:
    """``features_from`` is the folder whose records go with the files: the features' options, and the text's style."""
    by_speaker: dict[str, list[str]] = {}
    for key, speaker in sorted(files["utt2spk"].items()):
        by_speaker.setdefault(speaker, []).append(key)
    files = files | {"spk2utt": {speaker: " ".join(keys) for speaker, keys in by_speaker.items()}}
    in_place = features_from is not None and features_from.resolve() == folder.resolve()
    with draft_folder(folder, stale=_NAMES if in_place else (*_NAMES, *_DERIVED, _STYLE)) as draft:
        for name, lines in files.items():
            write_text(draft / name, "".join(f"{key} {lines[key]}".rstrip(" ") + "\n" for key in sorted(lines)))
        if features_from and not in_place:
            copy_matching(features_from, [_STYLE], draft)
        if features_from and "feats.scp" in files:
            copy_matching(features_from, ("frame_shift", "conf/*.conf"), draft)
    _remove_splits(folder)


def _remove_splits(folder: Path) -> None:
    """Kaldi's scripts trust the copies that they made for their jobs, and make them again if they are gone."""
    for path in folder.glob("split*"):
        if not re.fullmatch(r"split[0-9]+(utt|reco)?", path.name):
            continue
        with naming(str(path)):
            if path.is_symlink():
                path.unlink()
            elif path.is_dir():
                shutil.rmtree(path)
