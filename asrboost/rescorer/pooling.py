"""The sources of a pooled pass: an outside recogniser, the pass before, and the KL-HMM's own searches."""

import logging
from pathlib import Path
from typing import Any

from asrboost.base.outputs import copy_file, make_folder
from asrboost.kaldi.submit import JOB
from asrboost.kaldi.tasks import Task
from asrboost.rescorer.passes import Source
from asrboost.rescorer.scoring import SetRun, count_errors
from asrboost.rescorer.searching import search

log = logging.getLogger(__name__)


def gather_sources(run: SetRun, is_dev: bool) -> None:
    """Write each source's lists into the set's folder, once the pass before has written its own."""
    make_folder(run.out / "outside")
    copy_file(run.out / "text", run.out / "text.own")
    (run.scratch / "log_posteriors").replace(run.out / "outside/own_posteriors")
    if run.plan.pools:
        _import_outside(run, is_dev)
    for source in run.plan.passes[-1].searches:
        search(run, source, is_dev)


def make_pool(run: SetRun) -> None:
    """Write the N-best folder ``pool`` from the lists that ``gather_sources`` left, and the baseline's texts."""
    out = run.out
    step = run.plan.passes[-1]
    names = [source.value for source in step.searches]
    if run.plan.pools:
        _choose_outside_alone(run)
    run.jobs.run(
        "pool-nbest",
        out / "outside/nbest" if run.plan.pools else "-",
        out / "nbest" if Source.PREVIOUS in step.sources else "-",
        f"ark:{out}/outside/own_posteriors",
        out / "pool",
        log="pool",
        own_lists=[(name, out / name / "nbest", f"ark:{out / name}/posteriors") for name in names],
        original_lists=out / "outside/original" if run.plan.heeds_original else None,
    )


def _choose_outside_alone(run: SetRun) -> None:
    out = run.out
    weights = run.plan.outside / "weights.yaml"
    texts: dict[str, Any] = {
        "first_pass_out": out / "text.recogniser",
        "first_pass_mbr_out": out / "text.recogniser_mbr",
    }
    run.jobs.run(
        "rescore-nbest",
        out / "outside/nbest",
        out / "outside/best",
        log="recogniser_alone",
        utterances=run.given.utterances,
        weights=weights,
        **texts,
    )


def _import_outside(run: SetRun, is_dev: bool) -> None:
    """Dev's references set the style of each outside model's lists for later sets."""
    outside = run.out / "outside"
    lists = run.given.lists or _recognise(run, "recogniser", outside / "lists.jsonl")
    style: dict[str, Any] = {"references": run.given.references if is_dev else run.given.utterances}
    run.jobs.run(
        "import-nbest", lists, outside / "nbest", log="import", style_from=None if is_dev else run.plan.outside, **style
    )
    # Fine-tuning on a few hours forgets some of what the original model knew, so its opinion still helps.
    if run.plan.heeds_original:
        lists = run.given.original_lists or _recognise(run, "original", outside / "original.jsonl")
        style = style if is_dev else {"style_from": run.plan.outside / "original"}
        run.jobs.run("import-nbest", lists, outside / "original", log="import_original", **style)


def _recognise(run: SetRun, model: str, lists: Path) -> str:
    pin = run.plan.outside / f"{model}.yaml"
    task = Task(run.jobs.logs / f"{model}.done", [lists])
    if task.begin([pin, run.given.data, run.plan.config.get("recognise-speech")]):
        parts = lists.with_name(f"{lists.name}.{JOB}")
        run.jobs.run_parts("recognise-speech", pin, run.given.data, parts, log=f"recognise_{model}")
        run.jobs.join(parts, lists)
        task.finish()
    return str(lists)


def take_pooled_outputs(run: SetRun, pooled: Path) -> str:
    """Make the pooled pass's outputs the step's own. Return their error rates beside the baseline's.

    That is the outside recogniser, or else the first pass.
    """
    out = run.out
    for name in ("text", "text.original", "confidences", "report.html"):
        (out / name).unlink(missing_ok=True)
        if (pooled / name).exists():
            copy_file(pooled / name, out / name)
    if not run.plan.pools:
        return count_errors(run, out, "first_pass", run.plan.first.fusion / "weights.yaml", out / "pool")
    weights = run.plan.outside / "weights.yaml"
    if run.given.references:
        log.info("pooled, with the outside recogniser as the first pass:")
    return count_errors(run, out, "recogniser", weights, out / "pool")
