"""The sections on what was gained, and where."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from asrboost.base.arrays import Ints
from asrboost.fusion.tuning_record import Tuning
from asrboost.metrics.significance import Comparison, paired_bootstrap
from asrboost.metrics.summary import RESCORED
from asrboost.metrics.wer import Counts
from asrboost.report.markup import Html, join, line_chart, side_by_side, table, tag
from asrboost.report.outcomes import Outcomes

_SHOWN = 100


def error_rates(found: Outcomes, baseline: str, rate: str) -> Html:
    before, after, sure = (
        found.errors[baseline].sum(),
        found.errors[RESCORED].sum(),
        _compare(found, RESCORED, baseline),
    )
    change = f"{abs(before - after) / max(before, 1):.1%} {'fewer' if after <= before else 'more'}"
    lead = f"Rescoring took the errors from {before:,} to {after:,}, {change}."
    lead += f" The probability of improvement is {sure.probability:.1%}."
    rows = []
    for name, errors in found.errors.items():
        if not name.startswith("without "):
            span, gain = _bootstrap(0 * errors, errors, found.tokens), _compare(found, name, baseline)
            gained = "" if name == baseline else f"{gain.low:.2f} to {gain.high:.2f}"
            rows.append(
                [
                    name,
                    f"{errors.sum():,}",
                    _percent(errors, found.tokens),
                    f"{span.low:.2f} to {span.high:.2f}",
                    gained,
                ]
            )
    note = f"{len(found.tokens):,} utterances, {found.tokens.sum():,} tokens."
    note += f" Gains count from the {baseline}. Intervals are 95%, from a bootstrap over the utterances."
    return join(
        [
            tag("p", tag("strong", lead)),
            table(["System", "Errors", f"{rate} %", "Interval", "Gain, in points"], rows),
            tag("p", note),
        ]
    )


def contributions(found: Outcomes, tuning: Tuning) -> Html:
    rows = []
    for name, evidence in tuning.evidence.items():
        row = ["no weight", ""]
        if (system := f"without {name}") in found.errors:
            sure = _compare(found, RESCORED, system)
            row = [
                f"{found.errors[system].sum() - found.errors[RESCORED].sum():+,}",
                f"{sure.low:.2f} to {sure.high:.2f}",
            ]
        rows.append([name, f"{evidence:.1f}", *row])
    note = f"On dev, cross-validation took the errors from {tuning.baseline_errors:,} to {tuning.held_out_errors:,}."
    note += (
        " Without a scorer, the others are tuned again."
        if tuning.alone
        else " That is no gain, so the baseline is kept."
    )
    header = ["Scorer", "Gain on dev, in standard errors", "Errors without it", "Its gain, in points"]
    return join([tag("h2", "What each scorer adds"), table(header, rows), tag("p", note)])


def oracle(found: Outcomes, rate: str) -> Html:
    depths, total = np.array(list(found.oracle), float), found.tokens.sum() / 100
    series = {"oracle": (depths, np.array(list(found.oracle.values())) / total)}
    series[RESCORED] = (depths, np.full(len(depths), found.errors[RESCORED].sum() / total))
    note = f"The {rate} % of the best of the first N hypotheses. While it still falls, longer lists may pay."
    return join([tag("h2", "The oracle"), tag("p", note), line_chart(series, "N", log_x=True)])


def speakers(found: Outcomes, baseline: str, speaker_of: Mapping[str, str]) -> Html:
    names, groups = np.unique([speaker_of.get(key, key) for key in found.references], return_inverse=True)
    tokens, before, after = (
        np.bincount(groups, values).astype(int)
        for values in (found.tokens, found.errors[baseline], found.errors[RESCORED])
    )
    order = np.argsort((after - before) / np.maximum(tokens, 1), kind="stable")
    rows = [
        [
            names[at],
            tokens[at],
            _percent(before[at], tokens[at]),
            _percent(after[at], tokens[at]),
            f"{after[at] - before[at]:+}",
        ]
        for at in order
    ]
    summary = f"{(after < before).sum()} gained, {(after > before).sum()} lost, and {(after == before).sum()} stayed"
    listed = table(["Speaker", "Tokens", "Baseline %", "Rescored %", "Errors"], rows)
    return join(
        [
            tag("h2", "Speakers"),
            tag("details", tag("summary", summary), listed, **({"open": ""} if len(rows) <= 50 else {})),
        ]
    )


def confusions(found: Outcomes, spellings: Mapping[str, list[str]]) -> Html:
    """Without a lexicon, there are only the words."""
    figures = {}
    for title in ["Phones", "Words"] if spellings else ["Words"]:
        counts = [Counter[tuple[str, str]](), Counter[tuple[str, str]]()]
        for key, words in found.references.items():
            for count, texts in zip(counts, (found.before, found.after), strict=True):
                said, heard = (
                    [unit for word in row for unit in (spellings.get(word, []) if title == "Phones" else [word])]
                    for row in (words, texts[key])
                )
                edits = Levenshtein.editops(said, heard)
                count.update((said[edit.src_pos], heard[edit.dest_pos]) for edit in edits if edit.tag == "replace")
        rows = [[*pair, counts[0][pair], counts[1][pair]] for pair, _ in (counts[0] + counts[1]).most_common(15)]
        figures[title] = table(["Said", "Heard", "Baseline", "Rescored"], rows)
    note = "The commonest substitutions. Phones are those of each word's first pronunciation."
    return join([tag("h2", "Confusions"), tag("p", note), side_by_side(figures)])


def changes(found: Outcomes, baseline: str) -> Html:
    keys, gains = list(found.references), found.errors[baseline] - found.errors[RESCORED]
    parts = [
        tag("h2", "Utterances"),
        tag("p", "A wrong word is ", tag("mark", "marked"), ", and a missing one ", tag("del", "struck out"), "."),
    ]
    for title, sizes in (("fixed", gains), ("broken", -gains)):
        order, cases = [at for at in np.argsort(-sizes, kind="stable") if sizes[at] > 0], []
        for at in order[:_SHOWN]:
            said = found.references[key := keys[at]]
            rows = [
                ("reference", " ".join(said)),
                (baseline, _diff(said, found.before[key])),
                (RESCORED, _diff(said, found.after[key])),
            ]
            cases.append(table([f"{-gains[at]:+}", key], rows, "words"))
        summary = f"{len(order):,} {title}" + (f"; the {_SHOWN} that changed most" if len(order) > _SHOWN else "")
        parts.append(tag("details", tag("summary", summary), *cases, **({"open": ""} if len(order) <= 30 else {})))
    return join(parts)


def _diff(said: Sequence[str], heard: Sequence[str]) -> Html:
    words: list[object] = []
    for kind, first, end, start, stop in Levenshtein.opcodes(said, heard).as_list():
        if kind == "delete":
            words += [tag("del", word) for word in said[first:end]]
        words += [word if kind == "equal" else tag("mark", word) for word in heard[start:stop]]
    return join(words, " ")


def _compare(found: Outcomes, system: str, baseline: str) -> Comparison:
    return _bootstrap(found.errors[system], found.errors[baseline], found.tokens)


def _bootstrap(system: Ints, baseline: Ints, tokens: Ints) -> Comparison:
    new, old = (list(map(Counts, tokens.tolist(), errors.tolist())) for errors in (system, baseline))
    return paired_bootstrap(new, old, 10_000, 0)


def _percent(errors: Ints, tokens: Ints) -> str:
    return f"{100 * errors.sum() / max(tokens.sum(), 1):.2f}"
