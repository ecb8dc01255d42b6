"""From the corpus to data folders and a dict folder."""

import logging
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder, write_text
from asrboost.corpora.csj.kana import phones_of
from asrboost.corpora.csj.sdb import PAUSE, join_units, read_words
from asrboost.corpora.csj.talks import EVAL_SETS, EXCLUDED, Talk, find_talks
from asrboost.kaldi.datafiles import Files, write_files

log = logging.getLogger(__name__)


def prepare_csj(corpus: Path, kinds: str, dev_talks: int, folder: Path) -> int:
    """Write train, dev, eval1 to eval3 and dict. The lexicon is the training set's. Return the utterances."""
    readings: set[tuple[str, str]] = set()
    sets = {
        name: _files(talks, readings if name == "train" else set())
        for name, talks in choose_sets(find_talks(corpus), kinds, dev_talks).items()
    }
    entries = {reading: phones_of(reading[1]) for reading in readings if "×" not in reading[0]}
    skipped = sorted(f"{token} ({kana})" for (token, kana), phones in entries.items() if not phones)
    if skipped:
        log.warning("left out %d readings that are not pronounceable katakana, such as %s", len(skipped), skipped[0])
    lexicon = sorted({f"{token} {' '.join(phones)}\n" for (token, _), phones in entries.items() if phones})
    phones = sorted({phone for phones in entries.values() for phone in phones or ()})
    for name, files in sets.items():
        write_files(folder / name, files)
    make_folder(folder / "dict")
    write_text(folder / "dict/lexicon.txt", "".join([f"{PAUSE} sp\n<unk> spn\n", *lexicon]))
    write_text(folder / "dict/nonsilence_phones.txt", "".join(f"{phone}\n" for phone in phones))
    write_text(folder / "dict/silence_phones.txt", "sp\nspn\n")
    write_text(folder / "dict/optional_silence.txt", "sp\n")
    return sum(len(files["text"]) for files in sets.values())


def choose_sets(talks: dict[str, Talk], kinds: str, dev_talks: int) -> dict[str, list[Talk]]:
    """Train on the talks whose ids begin with one of ``kinds``, less some spread evenly, which are the dev set."""
    sets = {name: [talks[talk] for talk in listed.split() if talk in talks] for name, listed in EVAL_SETS.items()}
    for name, found in sets.items():
        if not found:
            raise InputError(f"the corpus has no talk of {name}, such as {EVAL_SETS[name][:8]}. Give a whole copy.")
        if len(found) < 10:
            log.warning("the corpus has %d of the 10 talks of %s", len(found), name)
    excluded = " ".join([EXCLUDED, *EVAL_SETS.values()]).split()
    rest = [talk for name, talk in talks.items() if name[0] in kinds and name not in excluded]
    if len(rest) < 2:
        raise InputError(f"{len(rest)} other talks begin with one of {kinds}, too few to train. See --train-talks.")
    count = max(min(dev_talks, len(rest) // 3), 1)
    dev = [rest[len(rest) * index // count] for index in range(count)]
    return {"train": [talk for talk in rest if talk not in dev], "dev": dev} | sets


def _files(talks: list[Talk], readings: set[tuple[str, str]]) -> Files:
    files: Files = {"text": {}, "utt2spk": {}, "segments": {}, "wav.scp": {}}
    for talk in talks:
        words = list(read_words(talk.transcript))
        readings.update((word.token, word.kana) for word in words)
        for utterance in join_units(words):
            speaker = talk.speaker(utterance.channel)
            key = f"{speaker}_{utterance.start:07}_{utterance.end:07}"
            if key in files["text"]:
                raise InputError(f"{talk.transcript} has two utterances at {utterance.start / 1000} s. Is it damaged?")
            files["text"][key] = " ".join(utterance.tokens)
            files["utt2spk"][key] = speaker
            files["segments"][key] = f"{speaker} {utterance.start / 1000:.3f} {utterance.end / 1000:.3f}"
            if speaker not in files["wav.scp"]:
                files["wav.scp"][speaker] = str(talk.audio(utterance.channel))
    return files
