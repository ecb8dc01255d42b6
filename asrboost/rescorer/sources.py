"""Tune a pool's sources on dev, and let dev decide which of them stay."""

import logging
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from asrboost.base.folders import copy_matching
from asrboost.base.outputs import make_folder, write_tsv
from asrboost.base.tally import Tally
from asrboost.fusion.chooser import load_chooser
from asrboost.fusion.crossval import FOLDS, DevList
from asrboost.fusion.scored_lists import read_scored_lists, sample_lists
from asrboost.fusion.tuning_record import read_tuning
from asrboost.fusion.weights import first_pass_weights, read_weights
from asrboost.kaldi.datadir import read_speakers
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.metrics.wer import Metric, count_all
from asrboost.nbest.extras import read_extras
from asrboost.neural.hub import find_model
from asrboost.neural.model_files import count_weights
from asrboost.rescorer.choosing import CHOOSER
from asrboost.rescorer.economy import FIRST_PASS, ORIGINAL, ScoredPool, Worth, weigh_parts
from asrboost.rescorer.folder import write_plan
from asrboost.rescorer.inputs import Inputs
from asrboost.rescorer.passes import SEARCHES, Source
from asrboost.rescorer.pooling import gather_sources
from asrboost.rescorer.scoring import PassRun, SetRun
from asrboost.scorers._jobs import Jobs

_FAR_BEHIND = 1.5
"""A source with more than so many times another's errors adds little to it but time."""
_MOST_LISTS = 3000
COSTLY_PARTS = "costly_parts.tsv"
log = logging.getLogger(__name__)


def train_sources(dev: SetRun, inputs: Inputs, jobs: Jobs) -> None:
    """Pin any outside models, make each source's dev lists, and tune each source by itself."""
    log.info("making the lists of the sources: %s", ", ".join(source.value for source in dev.plan.passes[-1].sources))
    for name, model in (("recogniser", inputs.recogniser), ("original", inputs.original)):
        if model:
            make_folder(dev.plan.outside)
            jobs.run("pin-model", model, dev.plan.outside / f"{name}.yaml", log=f"pin_{name}")
    gather_sources(dev, is_dev=True)
    if dev.plan.pools:
        _tune_outside(dev, inputs, jobs)


def _tune_outside(dev: SetRun, inputs: Inputs, jobs: Jobs) -> None:
    outside = dev.plan.outside
    lists = dev.out / "outside/nbest"
    make_folder(outside)
    copy_matching(lists, ["style.yaml"], outside)
    copy_matching(lists.parent, ["original/style.yaml"] if inputs.original else [], outside)
    references = dev.given.references
    jobs.run("import-text", references, lists.parent / "text", log="check_style", restyle=False, lists=lists)
    flags: dict[str, Any] = {
        "utt2spk": dev.given.speakers,
        "filter_dir": jobs.filter_dir,
        "details": outside / "tuning.yaml",
    }
    jobs.run("tune-weights", lists, references, outside / "weights.yaml", log="tune_outside", **flags)


def choose_sources(dev: SetRun) -> tuple[Source, ...]:
    """Return the sources that are to be pooled, by the dev errors that each makes alone."""
    step = dev.plan.passes[-1]
    if not step.searches:
        return step.sources
    errors = {source: _errors_of(dev, dev.out / f"text.{source.value}") for source in step.searches}
    errors[Source.PREVIOUS] = _errors_of(dev, dev.out / "text.own")
    if dev.plan.pools:
        errors[Source.OUTSIDE] = _held_out_errors(dev.plan.outside)
    kept = sources_within_reach(errors)
    for source in step.sources:
        verdict = "is pooled" if source in kept else "stays out"
        log.info("%s makes %d dev errors by itself, and %s", source.value, errors[source], verdict)
    return tuple(source for source in step.sources if source in kept)


def sources_within_reach(errors: dict[Source, int]) -> set[Source]:
    """A search stays out if it is far behind the best source. It replaces a first pass that is far behind it."""
    searches = {
        source for source in SEARCHES if source in errors and errors[source] <= _FAR_BEHIND * min(errors.values())
    }
    is_replaced = any(errors[Source.PREVIOUS] > _FAR_BEHIND * errors[source] for source in searches)
    return searches | ({Source.OUTSIDE} & errors.keys()) | (set() if is_replaced else {Source.PREVIOUS})


def keep_sources(dev: SetRun, sources: tuple[Source, ...]) -> None:
    """Leave only these sources in the plan's pool. With none but the pass before, the pool goes."""
    first, pool = dev.plan.passes
    if set(sources) - {Source.PREVIOUS}:
        dev.plan = replace(dev.plan, passes=(first, replace(pool, sources=sources)))
    else:
        log.info("dev shows no gain from the KL-HMM's own search, so it stays out")
        dev.plan = replace(dev.plan, passes=(first,))
        shutil.rmtree(pool.fusion, ignore_errors=True)
    write_plan(dev.plan)


def drop_costly(run: PassRun) -> bool:
    """Leave out of the plan what does not earn its time on the pool's scored dev lists. Tell whether anything goes."""
    dev = run.shared
    references = dev.given.references
    assert references
    metric = Metric(dev.plan.config["tune-weights"]["cer"], dev.jobs.filter_dir)
    speakers = read_speakers(dev.given.speakers) if dev.given.speakers else {}
    tables = dict(table.split("=", 1) for table in run.tables)
    wanted = sample_lists(run.nbest, _MOST_LISTS)
    lists = [
        DevList(item.nbest, item.scores, item.errors.tolist(), speakers.get(item.nbest.utterance, item.nbest.utterance))
        for item in read_scored_lists(run.nbest, references, tables, metric, Tally(max_lost=1), wanted)
    ]
    if len(lists) < FOLDS:
        return False
    pool = ScoredPool(lists, read_extras(run.given.decode).part_names or [], first_pass_weights(run.nbest))
    worths = weigh_parts(pool, count_weights(find_model(str(dev.plan.outside / "recogniser.yaml"))[0]))
    _report_worths(worths, run.step.fusion / COSTLY_PARTS)
    dropped = [worth.part for worth in worths if not worth.stays]
    first, last = dev.plan.passes
    gone = {*dropped, *[Source.PREVIOUS.value] * (FIRST_PASS in dropped)}
    last = replace(
        last,
        sources=tuple(source for source in last.sources if source.value not in gone),
        scorers={scorer: folder for scorer, folder in last.scorers.items() if scorer.name not in gone},
    )
    dev.plan = replace(dev.plan, passes=(first, last), skips_original=ORIGINAL in dropped)
    write_plan(dev.plan)
    return bool(dropped)


def _report_worths(worths: list[Worth], table: Path) -> None:
    rows = []
    for worth in worths:
        gain = round(100 * worth.gain, 1)
        standard_error = round(100 * worth.standard_error, 1)
        least_gain = round(100 * worth.least_gain, 1)
        outcome = "stays" if worth.stays else "is dropped"
        log.info(
            "without %s, dev has %+.1f%% errors, give or take %.1f. Its cost asks for %.1f%%, so it %s",
            worth.part,
            gain,
            standard_error,
            least_gain,
            outcome,
        )
        percents = {"gain_percent": gain, "standard_error": standard_error, "least_percent": least_gain}
        rows.append({"part": worth.part, **percents, "stays": worth.stays})
    write_tsv(table, rows)


def beats_first_pass(dev: SetRun) -> bool:
    """Tell whether a trained pool has fewer held-out errors than the pass before it has on dev."""
    fusion = dev.plan.passes[-1].fusion
    errors = _held_out_errors(fusion)
    if (fusion / CHOOSER).exists():
        before, after = load_chooser(fusion / CHOOSER).errors
        errors = round(errors * after / max(before, 1))
    return errors < _errors_of(dev, dev.out / "text.own")


def _held_out_errors(fusion: Path) -> int:
    return read_tuning(fusion / "tuning.yaml", read_weights(fusion / "weights.yaml")).held_out_errors


def _errors_of(dev: SetRun, text: Path) -> int:
    references = dev.given.references
    assert references
    metric = Metric(dev.plan.config["tune-weights"]["cer"], dev.jobs.filter_dir)
    counts = count_all(read_transcripts(references), read_transcripts(text), metric, (references, text))
    return sum(item.errors for item in counts)
