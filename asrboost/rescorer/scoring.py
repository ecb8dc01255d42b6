"""Take one set through one pass: from its sources' hypotheses to score tables, chosen words and error rates."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from asrboost.base.folders import copy_matching
from asrboost.base.outputs import write_text
from asrboost.kaldi.experiment import model_folder
from asrboost.kaldi.submit import JOB, numbered
from asrboost.nbest.extras import ORIGINALS
from asrboost.nbest.folder import LATTICE_MARK, has_alignments, is_nbest_folder
from asrboost.nbest.word_choices import FILE_NAME as WORD_CHOICES
from asrboost.rescorer.choosing import CHOOSER
from asrboost.rescorer.inputs import DecodedSet
from asrboost.rescorer.passes import Pass, Plan
from asrboost.scorers._interface import Need
from asrboost.scorers._jobs import Jobs
from asrboost.scorers._speech import Speech, prepare_speech
from asrboost.scorers._training import make_lists

_IN_PARTS = {Need.ALIGNMENTS, Need.AUDIO, Need.JOBS}
"""The scorers with one of these needs share an array of jobs."""


@dataclass
class SetRun:
    """What the passes over one set share."""

    plan: Plan
    given: DecodedSet
    out: Path
    jobs: Jobs

    @property
    def scratch(self) -> Path:
        return self.out / "scratch"

    @cached_property
    def speech(self) -> Speech:
        given = self.given
        speech = Speech(given.data, given.transform_dir if self.plan.adapted else None, given.encoded)
        return prepare_speech(
            speech,
            self.plan.folder,
            self.plan.encoder and (given.encoder or self.plan.encoder),
            self.jobs,
            self.scratch,
        )


class PassRun:
    def __init__(self, shared: SetRun, number: int, out: Path) -> None:
        """``number`` counts the passes from 1. The lists, the tables and the text go to ``out``."""
        self.shared = shared
        self.number = number
        self.out = out
        self.plan = shared.plan
        self.step: Pass = shared.plan.pass_number(number)
        self.given = replace(shared.given, decode=shared.out / "pool") if self.step.is_pool else shared.given
        self.jobs = replace(shared.jobs, logs=out / "log")
        self.nbest = out / "nbest"
        self.scratch = shared.scratch / str(number)
        self.scratch.mkdir()
        self.lattices = self.scratch / "expanded"
        self.words = self.given.words or self.plan.folder / "words.txt"
        self.on_lattices = (
            self.step.lattice_scorers if self.step.lattice_scorers and self.given.has_aligned_lattices else ()
        )
        self.lattice_tables = [f"{name}=ark:{self.scratch}/{name}.arcs" for name in self.on_lattices]
        self.tables = [f"{name}=ark:{out}/{name}.scores" for name in (*self.step.names, *self.given.own_tables)]

    def score_lattices(self) -> None:
        """Expand the lattices, and write their ``lattice_tables``."""
        finds_times = self.step.acoustic and self.plan.config.get("init-rescorer", {}).get("realign") != "never"
        flags: dict[str, Any] = self.shared.speech.as_flags() if finds_times else {}
        flags |= {"weights": self.step.fusion / "first_pass.yaml", "words": self.words, "rescorer": self.plan.folder}
        flags |= {
            "aligner": self.step.aligner if self.step.realigns else None,
            "phone_context": None if self.step.acoustic else False,
        }
        decoder = model_folder(self.given.decode) / "final.mdl"
        parts = self.scratch / f"expanded.{JOB}"
        self.jobs.run_parts(
            "expand-lattices",
            decoder,
            self.plan.folder,
            f"ark:{self.given.decode}/lat.*.gz",
            parts,
            log="expand",
            **flags,
        )
        copy_matching(self.scratch / "expanded.1", ("words.txt", LATTICE_MARK), self.lattices)
        for name in ("arcs.ark", "alignments.ark", "segments.ark", "paths.ark"):
            self.jobs.join(parts / name, self.lattices / name)
        self._score(self.lattices, {name: self.scratch / f"{name}.arcs" for name in self.on_lattices})

    def decode_lattices(self, **flags: Any) -> None:
        """Choose the lattices' words, and draw the lists with their scorers' tables."""
        weights = self.step.fusion / "lattice_weights.yaml"
        self.jobs.run("decode-lattices", self.lattices, self.out, weights=weights, scores=self.lattice_tables, **flags)

    def make_lists(self) -> None:
        """Take the lists from the source, with the phone segments that the scorers need."""
        make_lists(self.jobs, self.given.decode, self.words, self.step.fusion / "first_pass.yaml", self.nbest, "nbest")
        if self.step.realigns or (self.step.acoustic and self.step.aligner and not has_alignments(self.nbest)):
            self.align(self.nbest)

    def align(self, target: Path) -> None:
        """Copy the lists to ``target`` with the aligner's phone segments."""
        parts = self.scratch / f"aligned.{JOB}"
        flags: dict[str, Any] = {
            "outside": is_nbest_folder(self.given.decode),
            "transform_dir": self.shared.speech.transforms,
        }
        aligner = self.step.aligner
        self.jobs.run_parts(
            "align",
            aligner,
            aligner,
            self.given.data,
            "ark:/dev/null",
            log="realign",
            nbest=self.nbest,
            nbest_out=parts,
            **flags,
        )
        self.jobs.run("merge-nbest", *numbered(parts, self.jobs.nj), target, log="realigned")

    def score_lists(self) -> None:
        """Write those of the ``tables`` that the lattices did not give."""
        self._score(
            self.nbest, {name: self.out / f"{name}.scores" for name in self.step.names if name not in self.on_lattices}
        )
        for name, rspecifier in self.given.own_tables.items():
            self.jobs.run("copy-table", rspecifier, f"ark:{self.out}/{name}.scores", log=f"score_{name}", type="scores")

    def _score(self, hypotheses: Path, tables: dict[str, Path]) -> None:
        needs = {scorer.name: set(scorer.needs) for scorer in self.step.scorers if scorer.name in tables}
        in_parts = {name: self.scratch / f"{name}.{JOB}" for name in needs if needs[name] & _IN_PARTS}
        whole = {name: tables[name] for name in needs if name not in in_parts}
        arguments = (self.plan.folder, hypotheses)
        flags: dict[str, Any] = {
            "pass": self.number,
            "parts_from": self.given.decode if self.step.needs(Need.PARTS) else None,
        }
        if in_parts:
            scores = [f"{name}=ark:{path}" for name, path in in_parts.items()]
            speech: dict[str, Any] = self.shared.speech.as_flags()
            self.jobs.run_parts(
                "apply-scorers", *arguments, log=f"score_{hypotheses.name}", scores=scores, **flags, **speech
            )
            for name, parts in in_parts.items():
                self.jobs.join(parts, tables[name])
        if whole:
            scores = [f"{name}=ark:{path}" for name, path in whole.items()]
            self.jobs.run("apply-scorers", *arguments, log=f"score_{hypotheses.name}", scores=scores, **flags)

    @property
    def chooser_flags(self) -> dict[str, Any]:
        """The words of a decode folder must be a path of its lattice, since the rescored lists are written as one."""
        return {"scores": self.tables, "pass": self.number, "only_listed": not is_nbest_folder(self.given.decode)}

    def choose(self) -> None:
        """Write the words of the first pass, of the first pass with MBR and of this pass, and the confidences."""
        out = self.out
        if (self.step.fusion / CHOOSER).exists():
            files = (self.step.fusion / CHOOSER, self.plan.folder, self.nbest, self.nbest / WORD_CHOICES)
            self.jobs.run("choose-words", *files, **self.chooser_flags)
        confidence = self.step.fusion / "confidence.yaml"
        flags: dict[str, Any] = {
            "weights": self.step.fusion / "weights.yaml",
            "scores": self.tables,
            "utterances": self.given.utterances,
            "confidence": confidence if confidence.exists() else None,
            "first_pass_out": out / "text.first_pass",
            "first_pass_mbr_out": out / "text.first_pass_mbr",
            "confidences_out": f"ark,t:{out}/confidences",
        }
        if (self.given.decode / ORIGINALS).exists():
            flags |= {"originals": self.given.decode, "original_out": out / "text.original"}
        if self.number < len(self.plan.passes):
            flags["totals_out"] = f"ark:{self.shared.scratch}/log_posteriors"
        self.jobs.run("rescore-nbest", self.nbest, out / "text", log="rescore", **flags)

    def count_errors(self) -> str:
        """Store and return the error rates of ``choose``, if there are references."""
        return count_errors(self.shared, self.out, "first_pass", self.step.fusion / "weights.yaml", self.nbest)


def count_errors(run: SetRun, out: Path, system: str, weights: Path, oracle: Path) -> str:
    """Compare ``out``'s text with its text.SYSTEM and text.SYSTEM_mbr, of which ``weights`` name the baseline."""
    if not run.given.references:
        return ""
    hot_words = run.plan.folder / "hot_words.txt"
    flags = {
        "filter_dir": run.jobs.filter_dir,
        "baseline": out / f"text.{system}",
        "mbr_baseline": out / f"text.{system}_mbr",
        "baseline_from": weights,
        "hot_words": hot_words if "hot-words" in run.plan.first.names else None,
        "oracle": oracle,
    }
    report = run.jobs.output("score-wer", run.given.references, out / "text", **flags)
    # best_wer.sh takes the lowest rate in any wer_* file, so the oracle's stays out of it.
    write_text(out / "wer_rescored", "".join(report.splitlines(keepends=True)[:3]))
    write_text(out / "report.txt", report)
    return report
