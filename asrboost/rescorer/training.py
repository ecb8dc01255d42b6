"""The driver of train_rescorer.sh: train each pass's scorers, and tune its fusion on the dev set."""

import logging
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.base.folders import scratch_folder
from asrboost.base.outputs import copy_file, make_folder
from asrboost.base.policy import policy
from asrboost.fusion.pooling import outside_unless_beaten
from asrboost.fusion.tuning_record import read_tuning, write_tuning
from asrboost.fusion.weights import read_weights, write_weights
from asrboost.kaldi.submit import JOB
from asrboost.kaldi.tasks import Task, digest
from asrboost.nbest.extras import read_extras
from asrboost.nbest.folder import is_nbest_folder
from asrboost.rescorer.choosing import CHOOSER
from asrboost.rescorer.inputs import Inputs
from asrboost.rescorer.passes import SEARCHES, Plan, Source
from asrboost.rescorer.pooling import make_pool, take_pooled_outputs
from asrboost.rescorer.realign import can_align
from asrboost.rescorer.released import fallbacks
from asrboost.rescorer.scoring import PassRun, SetRun
from asrboost.rescorer.searching import MODEL, search_files, train_search
from asrboost.rescorer.sources import (
    COSTLY_PARTS,
    beats_first_pass,
    choose_sources,
    drop_costly,
    keep_sources,
    train_sources,
)
from asrboost.scorers._interface import HasPrior
from asrboost.scorers._jobs import Jobs
from asrboost.scorers._speech import Speech
from asrboost.scorers._training import Training

_PROJECTION = 1
_SCORERS = 2
"""The numbers of two stages, for --stage."""
log = logging.getLogger(__name__)


class UntrainedError(InputError):
    """The training of one part failed, and a rescorer might be made of the others."""

    def __init__(self, cause: InputError, scorer: str | None) -> None:
        """Without a ``scorer``, the part is the encoder's projection."""
        super().__init__(str(cause))
        self.scorer = scorer


def train_rescorer(plan: Plan, inputs: Inputs, jobs: Jobs, show: Callable[[str], None], stage: int) -> None:
    """Complete a folder that ``begin_rescorer`` has begun. ``show`` is given the dev set's error rates.

    With the ``stage`` 0, what is up to date is kept. Otherwise the stages before it are skipped, and the rest redone.
    """
    dev = SetRun(plan, inputs.dev, plan.folder / "dev", replace(jobs, logs=plan.folder / "dev/log"))
    for source in SEARCHES:
        (dev.out / f"text.{source.value}").unlink(missing_ok=True)
    with scratch_folder(dev.scratch):
        first = PassRun(dev, 1, dev.out)
        _train_pass(first, inputs, jobs, stage)
        if len(plan.passes) > 1:
            _choose_and_show(first, show)
            if _train_pool(dev, inputs, jobs, show):
                return
        if _train_chooser(first, jobs) or len(plan.passes) == 1:
            _choose_and_show(first, show)


def _choose_and_show(run: PassRun, show: Callable[[str], None]) -> None:
    run.choose()
    log.info("on the dev set, which the weights were tuned on:")
    report = run.count_errors()
    show(take_pooled_outputs(run.shared, run.out) if run.step.is_pool else report)


def _train_pool(dev: SetRun, inputs: Inputs, jobs: Jobs, show: Callable[[str], None]) -> bool:
    """Train the pooled pass on the sources that dev chooses. Tell whether it stays in the plan."""
    train_sources(dev, inputs, jobs)
    keep_sources(dev, choose_sources(dev))
    if len(dev.plan.passes) == 1:
        return False
    jobs = replace(jobs, logs=dev.plan.passes[-1].fusion / "log")
    run = _fit_pool(dev, inputs, jobs)
    (run.step.fusion / COSTLY_PARTS).unlink(missing_ok=True)
    if inputs.recogniser and dev.plan.config["init-rescorer"]["drop-costly"] and drop_costly(run):
        shutil.rmtree(run.out)
        shutil.rmtree(run.scratch)
        run = _fit_pool(dev, inputs, jobs)
    _train_chooser(run, jobs)
    if not (dev.plan.pools or beats_first_pass(dev)):
        keep_sources(dev, ())
        return False
    _choose_and_show(run, show)
    return True


def _fit_pool(dev: SetRun, inputs: Inputs, jobs: Jobs) -> PassRun:
    make_pool(dev)
    run = PassRun(dev, 2, dev.plan.passes[-1].fusion / "dev")
    _train_pass(run, inputs, jobs, 0)
    return run


def _train_chooser(run: PassRun, jobs: Jobs) -> bool:
    """Train the choice of words, if it is wanted and dev is large enough. Tell whether it pays."""
    options = run.plan.config["init-rescorer"]
    if not options["choose-words"] or run.given.num_words < options["min-dev-words"]:
        return False
    if priors := [scorer.name for scorer in run.step.scorers if isinstance(scorer, HasPrior)]:
        log.info("whole sentences are chosen, since dev has too little to teach a chooser to heed %s", priors[0])
        return False
    log.info("learning to choose word by word")
    chooser = run.step.fusion / CHOOSER
    flags: dict[str, Any] = run.chooser_flags
    flags |= {"utt2spk": run.given.speakers, "filter_dir": jobs.filter_dir}
    jobs.run("train-chooser", run.plan.folder, run.nbest, run.given.references, chooser, **flags)
    return chooser.exists()


def _train_pass(run: PassRun, inputs: Inputs, jobs: Jobs, stage: int) -> None:
    fusion = run.step.fusion
    make_folder(run.out)
    log.info("tuning the first pass")
    decode = run.given.decode
    source = [decode] if is_nbest_folder(decode) else [run.words, f"ark:{decode}/lat.*.gz"]
    jobs.run("tune-first-pass", *source, run.given.references, fusion / "first_pass.yaml", filter_dir=jobs.filter_dir)
    with scratch_folder(fusion / "scratch") as scratch:
        _train_scorers(run, inputs, jobs, scratch, stage)

    log.info("scoring the dev set, and tuning the weights")
    on_lattices = (fusion / "lattice_weights.yaml", fusion / "lattice_tuning.yaml")
    has_further_tables = len(run.tables) > len(run.lattice_tables)
    if run.on_lattices:
        run.score_lattices()
        name = "tune_lattice_weights" if has_further_tables else "tune_weights"
        jobs.run(
            "tune-weights",
            run.lattices,
            run.given.references,
            on_lattices[0],
            log=name,
            details=on_lattices[1],
            **_tuning_flags(run, inputs, run.lattice_tables),
        )
        run.decode_lattices()
    else:
        run.make_lists()
    run.score_lists()
    weights = run.out / "weights"
    if has_further_tables:
        priors = [(scorer.name, scorer.prior_weight) for scorer in run.step.scorers if isinstance(scorer, HasPrior)]
        flags = _tuning_flags(run, inputs, run.tables)
        flags |= {"prior": priors, "lattice_tuning": on_lattices if run.on_lattices else None}
        jobs.run("tune-weights", run.nbest, run.given.references, weights, details=fusion / "tuning.yaml", **flags)
    else:
        copy_file(on_lattices[0], weights)
        copy_file(on_lattices[1], fusion / "tuning.yaml")
    if Source.OUTSIDE in run.step.sources:
        _keep_outside_unless_beaten(run, weights)
    jobs.run(
        "train-confidence",
        run.nbest,
        run.given.references,
        fusion / "confidence.yaml",
        weights=weights,
        scores=run.tables,
        filter_dir=jobs.filter_dir,
    )
    weights.replace(fusion / "weights.yaml")  # They come last, since they say that the training finished.


def _train_scorers(run: PassRun, inputs: Inputs, jobs: Jobs, scratch: Path, stage: int) -> None:
    """Train the scorers that belong to this pass, and are not up to date."""
    plan = run.plan
    is_pooled = run.step.is_pool
    assert run.given.references
    context = Training(
        folder=run.step.fusion,
        scratch=scratch,
        jobs=jobs,
        options=inputs.options | ({"recogniser-scorer": inputs.recogniser} if is_pooled and inputs.recogniser else {}),
        train=Speech(inputs.train_data, inputs.alignments if plan.adapted else None),
        lang=inputs.lang,
        alignments=inputs.alignments,
        train_decode=inputs.train_decode,
        folds_for_errors=plan.config["init-rescorer"]["error-segments"],
        encoder=plan.encoder,
        dev_source=run.given.decode,
        dev_text=run.given.references,
        dev_speech=lambda: run.shared.speech,
    )
    folders = [inputs.train_data, inputs.lang, inputs.alignments, inputs.train_decode, run.given.data, run.given.decode]
    shared = digest([*folders, run.given.transforms, run.words, jobs.filter_dir, jobs.config, plan.encoder, policy])
    if plan.encoder and not (inputs.reuse or is_pooled):
        task = Task(jobs.logs / "encoder.done", [context.pipeline])
        if _is_due(task, [shared], context.pipeline, stage, _PROJECTION):
            with _training(None):
                _train_projection(context, Speech(run.given.data, run.given.transform_dir if plan.adapted else None))
            task.finish()
    for scorer, folder in run.step.scorers.items():
        if folder != context.folder or (inputs.reuse and not is_pooled and not inputs.brings_in(scorer)):
            continue
        task = Task(jobs.logs / f"{scorer.name}.done", [folder / name for name in scorer.files])
        options = [context.options.get(option.flag) for option in scorer.options()]
        if _is_due(task, [shared, *options], folder / scorer.files[0], stage, _SCORERS):
            log.info("training %s", scorer.name)
            with _training(scorer.name):
                scorer.train(context)
            task.finish()
        else:
            log.info("%s is %s", scorer.name, "kept" if stage else "up to date")
    if plan.passes[-1].searches and not is_pooled:
        task = Task(jobs.logs / "search.done", search_files(plan))
        if _is_due(task, [shared, plan.folder / MODEL], plan.search / "final.mdl", stage, _SCORERS):
            log.info("preparing the KL-HMM's own search")
            train_search(plan, context)
            task.finish()


@contextmanager
def _training(scorer: str | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise UntrainedError(error, scorer) from None


def _is_due(task: Task, inputs: Sequence[object], output: Path, stage: int, own_stage: int) -> bool:
    if stage <= own_stage:
        return task.begin(inputs, again=stage > 0)
    if not output.exists():
        raise InputError(f"--stage {stage} skips the training of {output}, which is missing. Give an earlier stage.")
    return False


def _train_projection(context: Training, dev: Speech) -> None:
    """Choose the encoder's layers and their projection on dev, or on held-out speakers where no GMM can align dev."""
    log.info("encoding the speech with %s", context.encoder)
    jobs = context.jobs
    flags: dict[str, Any] = {"transform_dir": context.train.transforms}
    if can_align(context.alignments, context.lang):
        stem = f"ark:{context.scratch}/dev"
        jobs.run_parts(
            "align",
            context.alignments,
            context.lang,
            dev.data,
            f"{stem}_ali.{JOB}",
            log="align_dev",
            max_unknown=1,  # After little training text, most of dev's words may be new.
            transform_dir=dev.transforms,
        )
        jobs.run(
            "split-alignments",
            context.alignments / "final.mdl",
            f"{stem}_ali.*",
            f"{stem}.segments",
            log="dev_segments",
        )
        flags |= {"dev_data": dev.data, "dev_segments": f"{stem}.segments", "dev_transform_dir": dev.transforms}
    inputs = (context.alignments, context.train.data, context.lang, context.segments)
    jobs.run("train-projection", context.encoder, *inputs, context.pipeline, **flags)


def _tuning_flags(run: PassRun, inputs: Inputs, tables: list[str]) -> dict[str, Any]:
    realign = run.plan.config["init-rescorer"]["realign"]
    has_only_text = str(inputs.alignments) == "-" if run.step.is_pool else inputs.has_only_text(realign)
    given = {table.partition("=")[0] for table in tables}
    flags = {
        flag: [name for name in names if name in given]
        for flag, names in fallbacks(run.step.names, has_only_text).items()
    }
    return flags | {
        "scores": tables,
        "trusted": run.step.names,
        "utt2spk": run.given.speakers,
        "filter_dir": run.jobs.filter_dir,
    }


def _keep_outside_unless_beaten(run: PassRun, weights: Path) -> None:
    record = run.step.fusion / "tuning.yaml"
    pooled = read_tuning(record, read_weights(weights))
    alone = read_tuning(run.plan.outside / "tuning.yaml", read_weights(run.plan.outside / "weights.yaml"))
    priors = [scorer.name for scorer in run.step.scorers if isinstance(scorer, HasPrior)]
    kept = outside_unless_beaten(pooled, alone, read_extras(run.given.decode).part_names or [], priors)
    if kept is not pooled:
        log.info("cross-validation on dev shows no gain from pooling, so the outside recogniser's own choice is kept")
        write_weights(weights, kept.weights)
        write_tuning(record, kept)
