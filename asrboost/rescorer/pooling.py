"""The sources of a pooled pass: an outside recogniser's lists, and the best hypotheses of the pass before."""

import logging
from pathlib import Path
from typing import Any

from asrboost.base.outputs import copy_file, make_folder
from asrboost.kaldi.submit import JOB
from asrboost.kaldi.tasks import Task
from asrboost.rescorer.scoring import SetRun, count_errors

log = logging.getLogger(__name__)


def make_pool(run: SetRun, is_dev: bool) -> None:
    """Write the N-best folder ``pool``. Dev's references set the style of each outside model's lists for later sets."""
    outside = run.out / "outside"
    make_folder(outside)
    lists = run.given.lists or _recognise(run, "recogniser", outside / "lists.jsonl")
    style: dict[str, Any] = {"references": run.given.references if is_dev else run.given.utterances}
    run.jobs.run(
        "import-nbest", lists, outside / "nbest", log="import", style_from=None if is_dev else run.plan.outside, **style
    )
    original = None
    # Fine-tuning on a few hours forgets some of what the original model knew, so its opinion still helps.
    if (run.plan.outside / "original.yaml").exists():
        original = outside / "original"
        lists = run.given.original_lists or _recognise(run, "original", outside / "original.jsonl")
        style = style if is_dev else {"style_from": run.plan.outside / "original"}
        run.jobs.run("import-nbest", lists, original, log="import_original", **style)
    copy_file(run.out / "text", run.out / "text.own")
    posteriors = (run.scratch / "log_posteriors").replace(outside / "own_posteriors")
    run.jobs.run(
        "pool-nbest",
        outside / "nbest",
        run.out / "nbest",
        f"ark:{posteriors}",
        run.out / "pool",
        log="pool",
        original_lists=original,
    )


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
    """Make the pooled pass's outputs the step's own. Return their error rates beside the outside recogniser's."""
    out = run.out
    for name in ("text", "text.original", "confidences", "report.html"):
        (out / name).unlink(missing_ok=True)
        if (pooled / name).exists():
            copy_file(pooled / name, out / name)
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
    if run.given.references:
        log.info("pooled, with the outside recogniser as the first pass:")
    return count_errors(run, out, "recogniser", weights, out / "pool")
