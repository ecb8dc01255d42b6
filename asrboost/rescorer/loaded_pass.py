"""One pass of a trained rescorer, loaded to rescore an utterance at a time in the caller's process."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.first_pass.aligning import aligned_part
from asrboost.first_pass.speaker_transforms import SpeakerAdapter, read_silences
from asrboost.fusion.chooser import load_chooser
from asrboost.fusion.combine import Ranked, Scores, choose
from asrboost.fusion.confidence import confidences, read_confidence
from asrboost.fusion.weights import Weights, read_weights
from asrboost.hmm.align import SentenceAligner
from asrboost.hmm.scorer import GmmFolder, StateScorer
from asrboost.hmm.search import AlignOptions
from asrboost.kaldi.datadir import DataDir
from asrboost.nbest.folder import NBest
from asrboost.nbest.segments import Segmentation
from asrboost.rescorer.choosing import CHOOSER, Describer
from asrboost.rescorer.listening import KEY
from asrboost.rescorer.passes import Pass, Plan
from asrboost.scorers._interface import Model
from asrboost.scorers._speech import Speech
from asrboost.scorers._tables import Utterance


class LoadedPass:
    def __init__(self, plan: Plan, step: Pass, models: Mapping[str, Model]) -> None:
        """``models`` has the model of each of its scorers, by name."""
        self.plan = plan
        self.step = step
        self.models = models
        self.weights = read_weights(step.fusion / "weights.yaml")
        self._chooser = load_chooser(step.fusion / CHOOSER) if (step.fusion / CHOOSER).exists() else None
        self._aligner: SentenceAligner | None = None

    @cached_property
    def first_pass(self) -> Weights:
        """The tuned weights of its source's own costs."""
        return read_weights(self.step.fusion / "first_pass.yaml")

    def rescore(self, utterance: Utterance, only_listed: bool = False) -> Ranked:
        """Score a list, where its ``tables`` lack a scorer's rows, and choose its words.

        With ``only_listed`` they are those of one hypothesis.
        """
        waiting = [scorer for scorer in self.step.scorers if scorer.name not in utterance.tables]
        if self.step.acoustic and utterance.alignments is None:
            utterance = replace(utterance, alignments=self._align(utterance.nbest, utterance.speech))
        scores: Scores = {}
        tables = utterance.tables | {scorer.name: self.models[scorer.name].score(utterance) for scorer in waiting}
        for name in self.step.names:
            rows = tables[name].astype(np.float32)  # As a table holds them.
            scores[name] = rows.reshape(len(rows), -1).astype(np.float64)
        nbest = utterance.nbest
        ranked = choose(nbest, scores, self.weights)
        if not self._chooser:
            return ranked
        described = self._describer.describe(ranked, scores, self._chooser.characters)
        choice = self._chooser.choose(nbest, *described, only_listed)
        return replace(ranked, winner=nbest.ranks.index(choice.rank), word_choice=choice)

    def confidences(self, ranked: Ranked) -> Floats:
        """Return the probability that each chosen word is right."""
        return confidences(ranked, self.first_pass, self._calibration)

    def adapt(self, words: list[str], data: DataDir) -> Floats:
        """Return the fMLLR transform under which these words fit the utterance best."""
        aligner = self._aligner_for(data, None, [words])
        ids = aligner.align(KEY, [words])[0]
        found = None if ids is None else (np.arange(len(ids)), ids, np.ones(len(ids)))
        return self._adapter.estimate(iter([aligner.scorer.frames(KEY)]), lambda _: found, passes=2)

    def _align(self, nbest: NBest, speech: Speech) -> Segmentation:
        aligner = self._aligner_for(DataDir(speech.data), speech.transforms, nbest.sentences)
        alignments = aligner.fill_in(KEY, aligner.align(KEY, nbest.sentences))
        if any(ids is None for ids in alignments):
            raise InputError("the audio is too short to align. Give a whole utterance.")
        return aligned_part(nbest, alignments, aligner.transitions, aligner.scorer.subsampling)[1]

    def _aligner_for(self, data: DataDir, transforms: Path | None, sentences: list[list[str]]) -> SentenceAligner:
        scorer = StateScorer(self._gmm, data, transforms)
        options = self.plan.config["align"]
        beams = AlignOptions(options["acoustic-scale"], options["beam"], options["retry-beam"])
        self._aligner = aligner = self._aligner or SentenceAligner(self._gmm.path, self._gmm.path, scorer, beams)
        aligner.scorer = scorer
        aligner.expect(set().union(*sentences))
        return aligner

    @cached_property
    def _gmm(self) -> GmmFolder:
        if not self.step.aligner:
            raise InputError(f"{self.plan.folder} keeps no GMM to find the phones of a text. Train it again.")
        return GmmFolder(self.step.aligner, checks_features=False)

    @cached_property
    def _adapter(self) -> SpeakerAdapter:
        folder = self._gmm.path
        return SpeakerAdapter(folder, read_silences(folder), self.plan.config["estimate-fmllr"]["fmllr-prior"])

    @cached_property
    def _describer(self) -> Describer:
        return Describer(self.step, self.models.__getitem__, self.weights, self.first_pass, self._chooser)

    @cached_property
    def _calibration(self) -> Floats | None:
        path = self.step.fusion / "confidence.yaml"
        return read_confidence(path) if path.exists() else None
