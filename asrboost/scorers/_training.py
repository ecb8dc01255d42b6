"""What a scorer is trained on. Each part is made when the first scorer asks for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from asrboost.kaldi.experiment import alignment_table, model_folder
from asrboost.nbest.folder import has_alignments, is_nbest_folder
from asrboost.scorers._jobs import Jobs
from asrboost.scorers._speech import Speech, prepare_speech


def make_lists(
    jobs: Jobs, source: Path, words: Path, weights: Path, nbest: Path, log: str, max_n: int | None = None
) -> Path:
    """Make an N-best folder that is ranked by the tuned first pass, from a decode folder or an N-best folder."""
    if is_nbest_folder(source):
        jobs.run("merge-nbest", source, nbest, log=log, weights=weights)
    else:
        decoder = model_folder(source) / "final.mdl"
        jobs.run(
            "extract-nbest", decoder, words, f"ark:{source}/lat.*.gz", nbest, log=log, weights=weights, max_n=max_n
        )
    return nbest


@dataclass
class Training:
    folder: Path
    """Where the scorer's files go."""
    scratch: Path
    """A folder that is removed once all scorers are trained."""
    jobs: Jobs
    options: Mapping[str, str]
    """The values of the scorers' own flags, by flag."""
    train: Speech
    """The training set as it was given. Its ``data`` may be a file of transcripts."""
    lang: Path
    alignments: Path
    train_decode: Path | None
    folds_for_errors: bool
    """Whether the training set is decoded in folds for its wrong phones, where there is no ``train_decode``."""
    encoder: str | None
    dev_source: Path
    """The dev set's decode folder or N-best folder, as it was given."""
    dev_text: Path
    dev_speech: Callable[[], Speech]

    @property
    def text(self) -> Path:
        """The transcripts of the training set."""
        return self.train.data if self.train.data.is_file() else self.train.data / "text"

    @property
    def pipeline(self) -> Path:
        """The folder that says how stored features become a model's input."""
        return self.folder / "encoder" if self.encoder else self.alignments

    @cached_property
    def speech(self) -> Speech:
        """What acoustic scorers hear of the training set."""
        return prepare_speech(self.train, self.folder, self.encoder, self.jobs, self.scratch)

    @cached_property
    def segments(self) -> str:
        """The rspecifier of the training set's phone segments."""
        segments = f"ark:{self.scratch}/segments.ark"
        self.jobs.run(
            "split-alignments",
            self.alignments / "final.mdl",
            f"ark:{alignment_table(self.alignments)}",
            segments,
            log="segments",
        )
        return segments

    @cached_property
    def lists(self) -> Path:
        """The N-best folder of the training set."""
        if self.train_decode:
            return self._make_lists(self.train_decode, "train")
        folds = self.folder / "folds"
        self.jobs.step(
            "decode_folds.sh",
            self.train.data,
            self.lang,
            folds,
            dev_text=self.dev_text,
            weights=self.folder / "first_pass.yaml",
            alignments=self.alignments,
        )
        return folds / "nbest"

    @cached_property
    def dev_lists(self) -> Path:
        """The N-best folder of the dev set."""
        return self._make_lists(self.dev_source, "dev")

    @cached_property
    def segments_with_errors(self) -> str:
        """The rspecifier of the phone segments, with the wrong phones of the training set's best hypotheses if any."""
        if self.train_decode and is_nbest_folder(self.train_decode):
            competitors = self.train_decode
        elif self.train_decode:
            competitors = self._make_lists(self.train_decode, "top", max_n=10)
        elif self.folds_for_errors:
            competitors = self.scratch / "top"
            self.jobs.run("merge-nbest", self.lists, competitors, log="nbest_top", keep=10)
        else:
            return self.segments
        if not has_alignments(competitors):
            return self.segments
        joined = f"ark:{self.scratch}/with_errors.ark"
        self.jobs.run(
            "add-error-segments",
            self.lang,
            self.segments,
            f"ark:{competitors}/segments.ark",
            joined,
            log="error_segments",
        )
        return joined

    def _make_lists(self, source: Path, name: str, max_n: int | None = None) -> Path:
        words = self.folder / "words.txt"
        weights = self.folder / "first_pass.yaml"
        return make_lists(self.jobs, source, words, weights, self.scratch / name, f"nbest_{name}", max_n)
