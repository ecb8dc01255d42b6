"""Set aside dev and test, and check that they can show a gain."""

import logging
import zlib
from collections import defaultdict
from collections.abc import Callable, Sequence

from asrboost.base.errors import InputError
from asrboost.base.status import NOTICE
from asrboost.corpora.importing import Utterance
from asrboost.metrics.characters import characters_of
from asrboost.text.language import Language
from asrboost.text.style import Style

Parts = dict[str, list[Utterance]]
_SHARE = 0.1
_MAX_SECONDS = 3600.0
"""Dev and test each get a tenth of the speech, but no more than this."""
_MIN_TRAIN_SHARE = 0.3
_ENOUGH_TOKENS = 1000
"""With fewer words or characters, the 95% interval of a gain is usually wider than the gain."""
_GROUPINGS: dict[str, Callable[[Utterance], str]] = {
    "speaker": lambda item: item.speaker,
    "recording": lambda item: item.recording,
    "utterance": lambda item: item.key,
}
_BARE = Style("lower", punctuation=False, hyphens=False, unicode="NFC")
log = logging.getLogger(__name__)


def own_parts(utterances: list[Utterance]) -> Parts:
    """Return the parts that the corpus names. What it puts in none is for training."""
    parts: Parts = defaultdict(list)
    for item in utterances:
        parts[item.part or "train"].append(item)
    return dict(parts)


def split_parts(utterances: list[Utterance]) -> Parts:
    """Return train, dev and test. Those that the corpus lacks are taken out of its training set."""
    parts = own_parts(utterances)
    if "train" not in parts:
        parts["train"] = parts.pop("dev" if "dev" in parts else "test")
    lacking = [name for name in ("test", "dev") if name not in parts]
    if not lacking:
        log.log(NOTICE, "the corpus's own train, dev and test are kept")
        return parts
    pool = parts["train"]
    for grouping, group_of in _GROUPINGS.items():
        if grouping == "speaker" and not any(item.has_speaker for item in pool):
            continue
        carved = _carve(pool, group_of, lacking)
        if carved and (grouping == "utterance" or _seconds(carved["train"]) >= _MIN_TRAIN_SHARE * _seconds(pool)):
            log.log(NOTICE, "%s split off by %s", "dev and test are" if lacking[1:] else f"{lacking[0]} is", grouping)
            return parts | carved
    raise InputError(f"{len(pool)} utterances are too few to split into train, dev and test. Give more speech.")


def review_parts(parts: Parts) -> None:
    """Say how large each part is, and warn of what would make dev or test misleading."""
    language = Language.of([item.text for items in parts.values() for item in items])
    train = parts.get("train", [])
    speakers = {item.speaker for item in train if item.has_speaker}
    sentences = {_sentence(item) for item in train}
    for name in (name for name in ("train", "dev", "test") if name in parts):
        items = parts[name]
        count = len({item.speaker for item in items if item.has_speaker}) or "unknown"
        log.log(NOTICE, "%s: %d utterances, %.0f minutes, %s speakers", name, len(items), _seconds(items) / 60, count)
        if name == "train":
            continue
        words = _BARE.words(" ".join(item.text for item in items))
        tokens = len(characters_of(words) if language.unit == "character" else words)
        if tokens < _ENOUGH_TOKENS:
            log.warning(
                "%s is too small to show a gain surely: it has %d %ss, of %d that would",
                name,
                tokens,
                language.unit,
                _ENOUGH_TOKENS,
            )
        if shared := speakers & {item.speaker for item in items}:
            log.warning("%s shares %d speakers with train, so new speakers may get more errors", name, len(shared))
        if repeated := sum(_sentence(item) in sentences for item in items):
            log.warning(
                "%d of %s's %d sentences are also in train, which flatters its error rate", repeated, name, len(items)
            )


def _carve(pool: list[Utterance], group_of: Callable[[Utterance], str], names: list[str]) -> Parts | None:
    """Take whole groups, in an order that looks random and is always the same, until each part is near its size."""
    groups = defaultdict(list)
    for item in pool:
        groups[group_of(item)].append(item)
    if len(groups) <= len(names):
        return None
    wanted = min(_SHARE * _seconds(pool), _MAX_SECONDS)
    sizes = {
        group: _seconds(groups[group])
        for group in sorted(groups, key=lambda group: (zlib.crc32(group.encode()), group))
    }
    parts = {}
    for index, name in enumerate(names):
        chosen: list[str] = []
        total = 0.0
        spare = len(sizes) - (len(names) - index)
        for group, size in sizes.items():
            if total + size / 2 < wanted and len(chosen) < spare:
                chosen.append(group)
                total += size
        chosen = chosen or [min(sizes, key=sizes.__getitem__)]
        parts[name] = [item for group in chosen for item in groups[group]]
        for group in chosen:
            del sizes[group]
    return parts | {"train": [item for group in sizes for item in groups[group]]}


def _seconds(utterances: Sequence[Utterance]) -> float:
    return sum(item.seconds for item in utterances)


def _sentence(item: Utterance) -> str:
    return "".join(_BARE.words(item.text))
