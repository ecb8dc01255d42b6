"""The sections on what was gained, and where."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein

from asrboost.base.arrays import Ints
from asrboost.fusion.tuning_record import Tuning
from asrboost.metrics.significance import Comparison, paired_bootstrap
from asrboost.metrics.summary import RESCORED
from asrboost.metrics.wer import Counts, Texts
from asrboost.report.markup import Html, join, line_chart, side_by_side, table, tag
from asrboost.report.outcomes import Outcomes

SENTENCES = "rescored, by whole sentences"
"""The system before the chooser, where there is one."""
_SHOWN = 100


def error_rates(outcomes: Outcomes, baseline: str, rate: str) -> Html:
    """Return the headline, and the table of each system's error rate. ``rate`` is 'WER' or 'CER'."""
    before = outcomes.errors[baseline].sum()
    after = outcomes.errors[RESCORED].sum()
    comparison = _compare(outcomes, RESCORED, baseline)
    change = f"{abs(before - after) / max(before, 1):.1%} {'fewer' if after <= before else 'more'}"
    lead = f"Rescoring took the errors from {before:,} to {after:,}, {change}."
    if comparison:
        lead += f" The probability of improvement is {comparison.probability:.1%}."
    else:
        lead += " There are too few utterances to tell how sure that is."
    rows = []
    for name, errors in outcomes.errors.items():
        if name.startswith("without "):
            continue
        # The gain of a faultless system over this one is this one's error rate.
        rate_interval = _interval(_bootstrap(np.zeros_like(errors), errors, outcomes.tokens))
        gain_interval = "" if name == baseline else _interval(_compare(outcomes, name, baseline))
        rows.append([name, f"{errors.sum():,}", _percent(errors, outcomes.tokens), rate_interval, gain_interval])
    note = f"{len(outcomes.tokens):,} utterances, {outcomes.tokens.sum():,} tokens."
    note += f" Gains count from the {baseline}. Intervals are 95%, from a bootstrap over the utterances."
    return join(
        [
            tag("p", tag("strong", lead)),
            table(["System", "Errors", f"{rate} %", "Interval", "Gain, in points"], rows),
            tag("p", note),
        ]
    )


def contributions(outcomes: Outcomes, tuning: Tuning) -> Html:
    """Return the section on what each scorer gains on dev, and what is lost here without it."""
    rows = []
    fused = SENTENCES if SENTENCES in outcomes.errors else RESCORED
    for name, evidence in tuning.evidence.items():
        row = ["no weight", ""]
        system = f"without {name}"
        if system in outcomes.errors:
            extra_errors = outcomes.errors[system].sum() - outcomes.errors[fused].sum()
            row = [f"{extra_errors:+,}", _interval(_compare(outcomes, fused, system))]
        rows.append([name, f"{evidence:.1f}", *row])
    if fused == SENTENCES:
        extra_errors = outcomes.errors[SENTENCES].sum() - outcomes.errors[RESCORED].sum()
        rows.append(["choosing words", "", f"{extra_errors:+,}", _interval(_compare(outcomes, RESCORED, SENTENCES))])
    note = f"On dev, cross-validation took the errors from {tuning.baseline_errors:,} to {tuning.held_out_errors:,}."
    note += (
        " Without a scorer, the others are tuned again."
        if tuning.alone
        else " That is no gain, so the baseline is kept."
    )
    if fused == SENTENCES:
        note += " That is for whole sentences. The words are then chosen one by one, with every scorer's opinion."
    header = ["Scorer", "Gain on dev, in standard errors", "Errors without it", "Its gain, in points"]
    return join([tag("h2", "What each scorer adds"), table(header, rows), tag("p", note)])


def oracle(outcomes: Outcomes, rate: str) -> Html:
    """Return the section that plots the oracle error rate against the length of the lists."""
    depths = np.array(list(outcomes.oracle), float)
    one_percent = outcomes.tokens.sum() / 100
    series = {"oracle": (depths, np.array(list(outcomes.oracle.values())) / one_percent)}
    series[RESCORED] = (depths, np.full(len(depths), outcomes.errors[RESCORED].sum() / one_percent))
    note = f"The {rate} % of the best of the first N hypotheses. While it still falls, longer lists may pay."
    return join([tag("h2", "The oracle"), tag("p", note), line_chart(series, "N", log_x=True)])


def speakers(outcomes: Outcomes, baseline: str, speaker_of: Mapping[str, str]) -> Html:
    """Return the section on each speaker's error rates, with the largest gain first."""
    names, groups = np.unique([speaker_of.get(key, key) for key in outcomes.references], return_inverse=True)
    tokens = np.bincount(groups, outcomes.tokens).astype(int)
    before = np.bincount(groups, outcomes.errors[baseline]).astype(int)
    after = np.bincount(groups, outcomes.errors[RESCORED]).astype(int)
    change = after - before
    rows = []
    for index in np.argsort(change / np.maximum(tokens, 1), kind="stable"):
        rates = [_percent(errors[index], tokens[index]) for errors in (before, after)]
        rows.append([names[index], tokens[index], *rates, f"{change[index]:+}"])
    summary = f"{(change < 0).sum()} gained, {(change > 0).sum()} lost, and {(change == 0).sum()} stayed"
    listed = table(["Speaker", "Tokens", "Baseline %", "Rescored %", "Errors"], rows)
    return join([tag("h2", "Speakers"), _details(summary, [listed], is_open=len(rows) <= 50)])


def confusions(outcomes: Outcomes, spellings: Mapping[str, list[str]]) -> Html:
    """Return the section on the commonest substitutions of words and, given a lexicon, of phones."""
    figures = {}
    if spellings:
        phones = [_as_phones(texts, spellings) for texts in (outcomes.references, outcomes.before, outcomes.after)]
        figures["Phones"] = _substitution_table(*phones)
    figures["Words"] = _substitution_table(outcomes.references, outcomes.before, outcomes.after)
    note = "The commonest substitutions. Phones are those of each word's first pronunciation."
    return join([tag("h2", "Confusions"), tag("p", note), side_by_side(figures)])


def changes(outcomes: Outcomes, baseline: str) -> Html:
    """Return the section on the utterances that rescoring fixed or broke."""
    keys = list(outcomes.references)
    gains = outcomes.errors[baseline] - outcomes.errors[RESCORED]
    parts = [
        tag("h2", "Utterances"),
        tag("p", "A wrong word is ", tag("mark", "marked"), ", and a missing one ", tag("del", "struck out"), "."),
    ]
    for title, sizes in (("fixed", gains), ("broken", -gains)):
        order = [at for at in np.argsort(-sizes, kind="stable") if sizes[at] > 0]
        cases = []
        for at in order[:_SHOWN]:
            key = keys[at]
            said = outcomes.references[key]
            rows = [
                ("reference", " ".join(said)),
                (baseline, _diff(said, outcomes.before[key])),
                (RESCORED, _diff(said, outcomes.after[key])),
            ]
            cases.append(table([f"{-gains[at]:+}", key], rows, "words"))
        summary = f"{len(order):,} {title}"
        if len(order) > _SHOWN:
            summary += f"; the {_SHOWN} that changed most"
        parts.append(_details(summary, cases, is_open=len(order) <= 30))
    return join(parts)


def _details(summary: str, contents: list[Html], is_open: bool) -> Html:
    attributes = {"open": ""} if is_open else {}
    return tag("details", tag("summary", summary), *contents, **attributes)


def _as_phones(texts: Texts, spellings: Mapping[str, list[str]]) -> Texts:
    phones: dict[str, list[str]] = {key: [] for key in texts}
    for key, words in texts.items():
        for word in words:
            phones[key] += spellings.get(word, [])
    return phones


def _substitution_table(references: Texts, baseline: Texts, rescored: Texts) -> Html:
    before = _substitutions(references, baseline)
    after = _substitutions(references, rescored)
    rows = [[*pair, before[pair], after[pair]] for pair, _ in (before + after).most_common(15)]
    return table(["Said", "Heard", "Baseline", "Rescored"], rows)


def _substitutions(references: Texts, hypotheses: Texts) -> Counter[tuple[str, str]]:
    counts: Counter[tuple[str, str]] = Counter()
    for key, reference in references.items():
        hypothesis = hypotheses[key]
        for edit in Levenshtein.editops(reference, hypothesis):
            if edit.tag == "replace":
                counts[reference[edit.src_pos], hypothesis[edit.dest_pos]] += 1
    return counts


def _interval(comparison: Comparison | None) -> str:
    return f"{comparison.low:.2f} to {comparison.high:.2f}" if comparison else "unknown"


def _diff(said: Sequence[str], heard: Sequence[str]) -> Html:
    words: list[object] = []
    for kind, first, end, start, stop in Levenshtein.opcodes(said, heard).as_list():
        if kind == "delete":
            words += [tag("del", word) for word in said[first:end]]
        words += [word if kind == "equal" else tag("mark", word) for word in heard[start:stop]]
    return join(words, " ")


def _compare(outcomes: Outcomes, system: str, baseline: str) -> Comparison | None:
    return _bootstrap(outcomes.errors[system], outcomes.errors[baseline], outcomes.tokens)


def _bootstrap(system: Ints, baseline: Ints, tokens: Ints) -> Comparison | None:
    new = list(map(Counts, tokens.tolist(), system.tolist()))
    old = list(map(Counts, tokens.tolist(), baseline.tolist()))
    return paired_bootstrap(new, old, 10_000, 0)


def _percent(errors: Ints, tokens: Ints) -> str:
    return f"{100 * errors.sum() / max(tokens.sum(), 1):.2f}"
