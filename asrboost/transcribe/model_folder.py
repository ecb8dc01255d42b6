"""Read what a transcriber needs, from the folder of write-model or from a recipe's work folder."""

from dataclasses import dataclass, replace
from pathlib import Path

from rapidfuzz.distance import LCSseq

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_keyed_lines, read_text
from asrboost.base.yamlfile import read_versioned_yaml
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.symbols import read_symbols
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.neural.hub import find_model
from asrboost.neural.model_files import is_whisper
from asrboost.neural.recogniser import load_recogniser
from asrboost.neural.whisper_search import WhisperSearch
from asrboost.rescorer.folder import read_trained
from asrboost.rescorer.listening import feature_config
from asrboost.rescorer.passes import Plan
from asrboost.text.conventions import Conventions, learn_conventions, load_conventions
from asrboost.text.style_file import read_style

FORMAT = "asrboost-model"
VERSION = 1
MARK = "model.yaml"
CONVENTIONS = "conventions.model"
PROSE_PIN = "prose.yaml"
_LEAST_AGREEMENT = 0.25
"""A pretrained recogniser that gets less than this fraction of dev's words right does not know the language."""


@dataclass(frozen=True)
class TranscriptionModel:
    plan: Plan
    first_pass: Path
    """The folder of the GMM. It has the graph too, if anything searches that."""
    features: Path
    """The file of the first pass's feature options."""
    conventions: Conventions
    prose: Path | None
    """The pin of the pretrained recogniser whose capitals, punctuation and numerals are borrowed."""


def read_model(folder: Path) -> TranscriptionModel:
    """Read a folder of either kind. A work folder's own model serves, unless its rescorer has been trained since."""
    if not (folder / MARK).is_file() and _has_current_model(folder):
        folder = folder / "model"
    if not (folder / MARK).is_file():
        return read_work_folder(folder, None)
    content = read_versioned_yaml(folder / MARK, FORMAT, VERSION)
    plan = read_trained(folder / "rescorer")
    prose = folder / PROSE_PIN if content.get("borrows_prose") else None
    features = _features_of(folder, [plan.folder])
    return TranscriptionModel(plan, folder / "first_pass", features, load_conventions(folder / CONVENTIONS), prose)


def _has_current_model(work: Path) -> bool:
    exported = work / "model/rescorer"
    pairs = [(copy, work / "exp/rescorer" / copy.relative_to(exported)) for copy in exported.rglob("weights.yaml")]
    is_outdated = any(source.is_file() and source.read_bytes() != copy.read_bytes() for copy, source in pairs)
    return (work / "model" / MARK).is_file() and not is_outdated


def read_work_folder(work: Path, transcripts: Path | None) -> TranscriptionModel:
    """Read a finished recipe's folder. ``transcripts`` are those of its training set, as the user wrote them."""
    if not (work / "exp/rescorer/rescorer.yaml").is_file():
        raise InputError(f"{work} has no {MARK}, and no trained rescorer. Name WORK/model of a finished recipe.")
    plan = read_trained(work / "exp/rescorer")
    if plan.pools and not (plan.outside / "recogniser.yaml").exists():
        plan = replace(plan, passes=plan.passes[:1])  # The recogniser that gave --lists is not at hand.
    named = work / "exp/first_pass"
    first_pass = work / "exp" / (read_text(named).strip() if named.exists() else "tri")
    features = _features_of(work, [plan.folder, work / "data/train"])
    conventions = learn_conventions(_training_texts(work, transcripts, first_pass), read_style(work / "data/train"))
    pins = [path for name in ("original", "recogniser") if (path := plan.outside / f"{name}.yaml").exists()]
    if not (pins and is_whisper(find_model(str(pins[0]))[0])):
        return TranscriptionModel(plan, first_pass, features, conventions, None)
    prose = pins[0] if conventions.has_gaps and _knows_the_language(work) else None
    plan = replace(plan, language=_language_of_dev(plan, work / "data/dev"))
    return TranscriptionModel(plan, first_pass, features, conventions, prose)


def _language_of_dev(plan: Plan, dev: Path) -> str | None:
    """Return the language that Whisper took for dev. A few words of new audio might mislead it."""
    if plan.config["recognise-speech"]["language"] != "auto" or not (dev / "wav.scp").exists():
        return None
    files, identity = find_model(str(plan.outside / "recogniser.yaml"))
    recogniser = load_recogniser(files, identity.name, "cpu", "auto", DataDir(dev))
    return recogniser.text.language if isinstance(recogniser, WhisperSearch) else None


def _features_of(folder: Path, places: list[Path]) -> Path:
    config = next(filter(None, map(feature_config, places)), None)
    if not config:
        raise InputError(f"{folder} does not record its feature options. Copy them to {places[0]}/conf/mfcc.conf.")
    return config


def _training_texts(work: Path, transcripts: Path | None, first_pass: Path) -> list[str]:
    """Where the training data are gone, the graph's words still show their case."""
    if transcripts:
        return _given_texts(transcripts)
    kept = (path for name in ("imported/train", "train") if (path := work / "data" / name / "text").is_file())
    if found := next(kept, None):
        return [text for _, _, text in read_keyed_lines(found)]
    words = [word for word in read_symbols(first_pass / "graph/words.txt").values() if not word.startswith("#")]
    return [" ".join(words[first : first + 8]) for first in range(0, len(words), 8)]


def _given_texts(transcripts: Path) -> list[str]:
    """No audio is matched to these ids, so nothing else would show that a line has been misread."""
    texts = []
    for place, key, text in read_keyed_lines(transcripts):
        if any(map(str.isspace, key)):
            raise InputError(f"{place}: the id runs into the words. Put a plain space or a tab after it.")
        texts.append(text)
    if not any(texts):
        raise InputError(f"{transcripts} has no words to learn from. Give lines of an id and its transcript.")
    return texts


def _knows_the_language(work: Path) -> bool:
    files = (work / "data/dev/text", work / "hypotheses/recogniser.dev.txt")
    if not all(path.is_file() for path in files):
        return True
    references, heard = map(read_transcripts, files)
    right = sum(LCSseq.similarity(words, heard.get(key, [])) for key, words in references.items())
    return right >= _LEAST_AGREEMENT * sum(map(len, references.values()))
