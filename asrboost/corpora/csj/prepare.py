"""From the corpus to data folders and a dict folder."""

import logging
from collections.abc import Iterable
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder, write_text
from asrboost.base.progress import timed
from asrboost.base.status import NOTICE
from asrboost.corpora.csj.sdb import PAUSE, Utterance, join_units, read_words
from asrboost.corpora.csj.talks import EVAL_SETS, EXCLUDED, Talk, find_talks
from asrboost.kaldi.datafiles import Files, write_files
from asrboost.text.kana import phones_of

_UNSEEN = set(" ".join([EXCLUDED, *EVAL_SETS.values()]).split())
_DEFAULT_TALKS = 986
_SCORED_WORDS = {"eval1": 26_028, "eval2": 26_661, "eval3": 17_189}
"""The counts of Kaldi's recipe."""
log = logging.getLogger(__name__)


def prepare_csj(corpus: Path, kinds: str, dev_talks: int, folder: Path) -> int:
    """Write train, dev, eval1 to eval3, dict and lm_text. Return the utterances of the five sets.

    The lexicon and lm_text are of every talk that is not evaluated, held out or excluded.
    """
    talks = find_talks(corpus)
    chosen = choose_sets(talks, kinds, dev_talks)
    set_of = {talk.name: name for name, members in chosen.items() for talk in members}
    sets: dict[str, Files] = {name: {"text": {}, "utt2spk": {}, "segments": {}, "wav.scp": {}} for name in chosen}
    readings: set[tuple[str, str]] = set()
    lm_lines = []
    for talk in timed(talks.values(), "talks"):
        if talk.name in _UNSEEN and talk.name not in set_of:
            continue
        words = list(read_words(talk.transcript))
        utterances = _by_key(talk, join_units(words))
        if talk.name in set_of:
            _add_talk(sets[set_of[talk.name]], talk, utterances)
        if set_of.get(talk.name, "train") == "train":
            readings.update((word.token, word.kana) for word in words)
            lm_lines += [f"{key} {' '.join(utterance.tokens)}\n" for key, utterance in utterances.items()]
    entries = {reading: phones_of(reading[1]) for reading in readings if "×" not in reading[0]}
    skipped = sorted(f"{token} ({kana})" for (token, kana), phones in entries.items() if not phones)
    if skipped:
        log.warning("left out %d readings that are not pronounceable katakana, such as %s", len(skipped), skipped[0])
    lexicon = sorted({f"{token} {' '.join(phones)}\n" for (token, _), phones in entries.items() if phones})
    phones = sorted({phone for phones in entries.values() for phone in phones or ()})
    for name, files in sets.items():
        write_files(folder / name, files)
    write_text(folder / "lm_text", "".join(sorted(lm_lines)))
    make_folder(folder / "dict")
    write_text(folder / "dict/lexicon.txt", "".join([f"{PAUSE} sp\n<unk> spn\n", *lexicon]))
    write_text(folder / "dict/nonsilence_phones.txt", "".join(f"{phone}\n" for phone in phones))
    write_text(folder / "dict/silence_phones.txt", "sp\nspn\n")
    write_text(folder / "dict/optional_silence.txt", "sp\n")
    talk_count = len(chosen["train"]) + len(chosen["dev"])
    counts = {"talks to train on, with dev": (talk_count, _DEFAULT_TALKS if set(kinds) == set("AM") else None)}
    counts |= {
        f"words of {name}": (scored_words(sets[name]["text"].values()), known) for name, known in _SCORED_WORDS.items()
    }
    compare_counts(counts, is_real=not (corpus / "SYNTHETIC").exists())
    return sum(len(files["text"]) for files in sets.values())


def scored_words(texts: Iterable[str]) -> int:
    """Count the tokens that scoring keeps."""
    return sum(token not in (PAUSE, "<unk>") for text in texts for token in text.split(" ") if token)


def compare_counts(counts: dict[str, tuple[int, int | None]], is_real: bool) -> None:
    """Log what was read beside what Kaldi's recipe reads, where that is known, and warn where they differ."""
    for name, (found, known) in counts.items():
        log.log(NOTICE, "%s: %d%s", name, found, f" (CSJ has {known})" if known else "")
    if is_real and (differing := [name for name, (found, known) in counts.items() if known not in (None, found)]):
        log.warning(
            "the %s differ from CSJ's. The copy is incomplete, or was misread, so do not compare its error rates with "
            "published ones",
            " and the ".join(differing),
        )


def choose_sets(talks: dict[str, Talk], kinds: str, dev_talks: int) -> dict[str, list[Talk]]:
    """Train on the talks whose ids begin with one of ``kinds``, less some spread evenly, which are the dev set."""
    sets = {name: [talks[talk] for talk in listed.split() if talk in talks] for name, listed in EVAL_SETS.items()}
    for name, found in sets.items():
        if not found:
            raise InputError(f"the corpus has no talk of {name}, such as {EVAL_SETS[name][:8]}. Give a whole copy.")
        if len(found) < 10:
            log.warning("the corpus has %d of the 10 talks of %s", len(found), name)
    rest = [talk for name, talk in talks.items() if name[0] in kinds and name not in _UNSEEN]
    if len(rest) < 2:
        raise InputError(f"{len(rest)} other talks begin with one of {kinds}, too few to train. See --train-talks.")
    count = max(min(dev_talks, len(rest) // 3), 1)
    dev = [rest[len(rest) * index // count] for index in range(count)]
    return {"train": [talk for talk in rest if talk not in dev], "dev": dev} | sets


def _by_key(talk: Talk, utterances: list[Utterance]) -> dict[str, Utterance]:
    by_key = {}
    for utterance in utterances:
        key = f"{talk.speaker(utterance.channel)}_{utterance.start:07}_{utterance.end:07}"
        if key in by_key:
            raise InputError(f"{talk.transcript} has two utterances at {utterance.start / 1000} s. Is it damaged?")
        by_key[key] = utterance
    return by_key


def _add_talk(files: Files, talk: Talk, utterances: dict[str, Utterance]) -> None:
    for key, utterance in utterances.items():
        speaker = talk.speaker(utterance.channel)
        files["text"][key] = " ".join(utterance.tokens)
        files["utt2spk"][key] = speaker
        files["segments"][key] = f"{speaker} {utterance.start / 1000:.3f} {utterance.end / 1000:.3f}"
        if speaker not in files["wav.scp"]:
            files["wav.scp"][speaker] = str(talk.audio(utterance.channel))
