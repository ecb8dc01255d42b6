"""The driver of rescore.sh: take a set through a trained rescorer's passes, and write the outputs."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from asrboost.base.folders import copy_matching, scratch_folder
from asrboost.base.outputs import copy_file, make_folder, write_text
from asrboost.nbest.folder import has_alignments, is_nbest_folder
from asrboost.nbest.word_choices import FILE_NAME as WORD_CHOICES
from asrboost.rescorer.inputs import LEXICON
from asrboost.rescorer.out_dir import lend_model, mark_as_ours, remove_if_ours, remove_ours, set_kaldi_scores_aside
from asrboost.rescorer.pooling import gather_sources, make_pool, take_pooled_outputs
from asrboost.rescorer.scoring import PassRun, SetRun

_TEXTS = (
    "",
    ".first_pass",
    ".first_pass_mbr",
    ".recogniser",
    ".recogniser_mbr",
    ".own",
    ".original",
    ".search",
    ".pieces",
)


def apply_rescorer(shared: SetRun, only_text: bool, show: Callable[[str], None]) -> None:
    """Write the outputs of rescore.sh. ``show`` is given the error rates, if there are references."""
    with scratch_folder(shared.scratch):
        for number, item in enumerate(shared.plan.passes, 1):
            if item.is_pool:
                gather_sources(shared, is_dev=False)
                make_pool(shared)
                run = PassRun(shared, number, shared.out / "pooled")
                _apply_pass(run, only_text)
                _take_ctm(run.out, shared)
                show(take_pooled_outputs(shared, run.out))
            else:
                show(_apply_pass(PassRun(shared, number, shared.out), only_text))
    set_kaldi_scores_aside(shared.out)


def _apply_pass(run: PassRun, only_text: bool) -> str:
    out = run.out
    for name in (*(f"text{suffix}" for suffix in _TEXTS), "wer_rescored", "report.txt", "report.html"):
        (out / name).unlink(missing_ok=True)
    remove_ours(out, run.given.decode)
    if not run.on_lattices:
        run.make_lists()
    else:
        run.score_lattices()
        if only_text:
            run.decode_lattices()
        else:
            _decode_and_write_lattices(run)
    run.score_lists()
    run.choose()
    report = run.count_errors()
    if only_text:
        return report
    _write_list_lattices(run)
    _write_ctm(run)
    if run.given.references:
        flags: dict[str, Any] = {"pass": run.number, "filter_dir": run.jobs.filter_dir}
        run.jobs.run("write-report", run.plan.folder, run.given.data, out, out / "report.html", log="report", **flags)
    return report


def _decode_and_write_lattices(run: PassRun) -> None:
    folder = run.out / "lattices"
    is_free = not any(folder.glob("lat.*.gz"))
    make_folder(folder)
    run.decode_lattices(
        lists_out=f"ark:{run.scratch}/lists.ark",
        details=run.given.references and run.step.fusion / "lattice_tuning.yaml",
        lattices_out=f"ark:{folder}/lat.*.gz" if is_free else None,
        split_like=run.given.decode,
    )
    if is_free:
        names = [path.name for path in folder.glob("lat.*.gz")]
        for name in names:
            mark_as_ours(run.out, f"lattices/{name}")
        write_text(folder / "num_jobs", f"{len(names)}\n")
        lend_model(run.out, run.given.decode)


def _write_list_lattices(run: PassRun) -> None:
    if is_nbest_folder(run.given.decode) or any(run.out.glob("lat.*.gz")):
        return
    source = f"ark:{run.scratch}/lists.ark" if run.on_lattices else f"ark:{run.given.decode}/lat.*.gz"
    weights = run.step.fusion / "weights.yaml"
    run.jobs.run(
        "rescore-lattices",
        run.words,
        source,
        run.nbest,
        f"ark:{run.out}/lat.1.gz",
        log="lattices",
        weights=weights,
        scores=run.tables,
    )
    mark_as_ours(run.out, "lat.1.gz")
    write_text(run.out / "num_jobs", "1\n")


def _write_ctm(run: PassRun) -> None:
    data = run.given.data
    confidence = run.step.fusion / "confidence.yaml"
    if (run.out / "ctm").exists() or not (
        confidence.exists() and data.is_dir() and (run.plan.folder / LEXICON).exists()
    ):
        return
    lists = run.nbest
    if not has_alignments(lists):
        if not (run.step.aligner and (data / "feats.scp").exists()):
            return
        lists = run.scratch / "timed"
        run.align(lists)
        copy_matching(run.nbest, [WORD_CHOICES], lists)
    weights = run.step.fusion / "weights.yaml"
    run.jobs.run(
        "write-ctm",
        run.plan.folder,
        data,
        lists,
        run.out / "ctm",
        log="ctm",
        weights=weights,
        scores=run.tables,
        confidence=confidence,
    )
    mark_as_ours(run.out, "ctm")


def _take_ctm(pooled: Path, run: SetRun) -> None:
    remove_if_ours(run.out, "ctm", run.given.decode)
    if (pooled / "ctm").exists() and not (run.out / "ctm").exists():
        copy_file(pooled / "ctm", run.out / "ctm")
        mark_as_ours(run.out, "ctm")
