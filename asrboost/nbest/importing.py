"""From another recogniser's lists to an N-best folder."""

import logging
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from asrboost.base.errors import InputError
from asrboost.base.keys import SeenKeys
from asrboost.base.tally import Tally
from asrboost.base.textfile import split_fields
from asrboost.nbest.extras import Extras, write_extras
from asrboost.nbest.folder import write_nbest
from asrboost.nbest.formats import read_foreign
from asrboost.nbest.formats.hypotheses import Hypothesis, RawList, numbered_utterance, ranked_list
from asrboost.nbest.scales import Scales
from asrboost.text.repeats import without_loop
from asrboost.text.style import Style
from asrboost.text.style_file import write_style

log = logging.getLogger(__name__)


def read_named(source: str, utterances: Sequence[str] | None) -> Iterator[RawList]:
    """Yield the lists of a source. One that names no utterance takes the next of ``utterances``, or else a number."""
    seen = SeenKeys()
    lacks_score: set[bool] = set()
    count = 0
    unnamed = 0
    for count, raw in enumerate(read_foreign(source, set(utterances or ())), 1):
        key = raw.utterance
        if key is None:
            key = utterances[count - 1] if utterances and count <= len(utterances) else numbered_utterance(count - 1)
            unnamed += 1
        if split_fields(key) != [key] or min(key) < " ":
            raise InputError(
                f"{raw.place}: the id {key!r} is empty or holds white space, which a Kaldi key cannot. Rename it."
            )
        seen.add(key, raw.place)
        lacks_score |= {item.score is None for item in raw.hypotheses}
        if len(lacks_score) > 1:
            raise InputError(f'{raw.place}: "score" is missing from some hypotheses. Give all of them one, or none.')
        yield replace(raw, utterance=key)
    if not count:
        raise InputError(f"{source} holds no lists. Check the program that wrote it.")
    if unnamed and utterances and count != len(utterances):
        raise InputError(
            f"{source} has {count} lists without ids, for {len(utterances)} references. Give one for each, in order."
        )


def merge_equals(hypotheses: list[Hypothesis], style: Style) -> list[tuple[list[str], float, Hypothesis]]:
    """Return each distinct sentence in this style, its score and its best hypothesis, best first.

    Texts that become one sentence add their probabilities. With no scores, the score is minus the log of the rank.
    """
    scores = [-math.log(rank) if item.score is None else item.score for rank, item in enumerate(hypotheses, 1)]
    merged: dict[tuple[str, ...], tuple[float, Hypothesis]] = {}
    texts = set()
    for score, item in sorted(zip(scores, hypotheses, strict=True), key=lambda pair: -pair[0]):
        if (written := tuple(split_fields(item.text))) in texts:
            continue
        texts.add(written)
        item = replace(item, text=without_loop(item.text))
        sentence = tuple(style.words(item.text))
        total, best = merged.get(sentence, (-math.inf, item))
        merged[sentence] = (float(np.logaddexp(total, score)), best)
    return sorted(((list(sentence), *rest) for sentence, rest in merged.items()), key=lambda entry: -entry[1])


def write_imported(folder: Path, lists: Iterable[RawList], style: Style, tally: Tally) -> None:
    extras = Extras()
    count = 0
    reordered = 0
    with write_nbest(folder, Scales(), aligned=False) as write:
        for raw in lists:
            key = str(raw.utterance)
            if not raw.hypotheses:
                tally.lose(key, raw.failure)
                continue
            merged = merge_equals(raw.hypotheses, style)
            nbest = ranked_list(key, [sentence for sentence, _, _ in merged], [score for _, score, _ in merged])
            write(nbest, None)
            for name, (_, _, best) in zip(nbest.keys, merged, strict=True):
                if style != Style():
                    extras.originals[name] = " ".join(split_fields(best.text))
                extras.add_parts(name, best.parts)
            tally.done += 1
            count += len(merged)
            scores = [item.score or 0 for item in raw.hypotheses]
            reordered += max(scores) > scores[0]
        if reordered:
            log.warning(
                "in %d lists the first hypothesis has not the highest score. If these are costs, negate them.",
                reordered,
            )
        tally.finish(f"{count} hypotheses")
    write_style(folder, style)
    write_extras(folder, extras)
