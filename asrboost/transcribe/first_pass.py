"""The embedded first pass, loaded to decode an utterance at a time."""

from functools import cached_property
from pathlib import Path

from asrboost.base.arrays import Floats
from asrboost.base.errors import located
from asrboost.first_pass.speaker_transforms import Search, SpeakerAdapter, first_options, lattice_search, read_silences
from asrboost.hmm.scorer import GmmFolder, StateScorer
from asrboost.hmm.search import DecodeOptions, LatticeDecoder
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.fst import read_fst
from asrboost.kaldi.lattice import Lattice
from asrboost.kaldi.transitions import load_transition_model
from asrboost.lattice.whole_lm import WholeLm
from asrboost.lm.graph_model import WHOLE
from asrboost.rescorer.listening import KEY
from asrboost.rescorer.speaker_history import SpeakerHistory
from asrboost.scorers._interface import Config


class FirstPass:
    def __init__(self, folder: Path, config: Config) -> None:
        """``folder`` holds a GMM, and its graph for any search. ``config`` has the options of the stages."""
        self.gmm = GmmFolder(folder, checks_features=False)
        self.transitions = load_transition_model(folder / "final.mdl")
        self.graph = folder / "graph"
        self.is_adapted = (folder / "final.alimdl").exists()
        """Whether it was trained with speakers' transforms."""
        self._config = config

    def adapt(self, history: SpeakerHistory, data: DataDir) -> Floats:
        """Return the utterance's fMLLR transform, as estimate-fmllr does, with the help of the earlier ones."""
        frames = StateScorer(self.gmm, data, None).frames(KEY)
        passes = self._config["estimate-fmllr"]["fmllr-passes"]
        matrix, stats = self._adapter.estimate_after(history.earlier_fmllr(), frames, self._first_search, passes)
        history.keep_fmllr(stats)
        return matrix

    def scorer(self, data: Path) -> StateScorer:
        """Return the scorer of a data folder, which holds its own transform if it has one."""
        return StateScorer(self.gmm, DataDir(data), data if (data / "trans.1").exists() else None)

    def decode(self, data: Path) -> Lattice | None:
        """Return the utterance's lattice, as decode-speech does, or None if no path survives."""
        scorer = self.scorer(data)
        lattice, _ = self._decoder.decode(scorer.score(KEY, scorer.frames(KEY)))
        return self._whole_lm.rescore(lattice) if lattice and self._whole_lm else lattice

    @cached_property
    def _decoder(self) -> LatticeDecoder:
        fst = read_fst(self.graph / "HCLG.fst")
        with located(str(self.graph / "HCLG.fst")):
            return LatticeDecoder(fst, self.transitions, DecodeOptions.of(self._config["decode-speech"]))

    @cached_property
    def _whole_lm(self) -> WholeLm | None:
        return WholeLm(self.graph) if (self.graph / WHOLE).is_file() else None

    @cached_property
    def _adapter(self) -> SpeakerAdapter:
        return SpeakerAdapter(self.gmm.path, read_silences(self.graph), self._config["estimate-fmllr"]["fmllr-prior"])

    @cached_property
    def _first_search(self) -> Search:
        options = self._config["estimate-fmllr"]
        return lattice_search(self._decoder, first_options(options["first-beam"], options["first-max-active"]))
