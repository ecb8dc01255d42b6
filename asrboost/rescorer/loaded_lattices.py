"""Take one lattice through a rescorer's first pass in the caller's process, as rescore.sh takes a decode folder's."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from asrboost.fusion.combine import Ranked
from asrboost.fusion.lattice_output import draw_list
from asrboost.fusion.scored_lattices import ScoredLattice
from asrboost.fusion.weights import Weights, read_weights
from asrboost.kaldi.lattice import Lattice
from asrboost.kaldi.symbols import read_symbols
from asrboost.kaldi.transitions import load_transition_model, subsampling_beside
from asrboost.lattice.folder import LatticeOrigin
from asrboost.lattice.histories import LastWords
from asrboost.lattice.lists import extract_nbest
from asrboost.lattice.words import WordAligner
from asrboost.rescorer.expansion import Expansion, load_aligner
from asrboost.rescorer.lattice_decoding import sentence_scores
from asrboost.rescorer.listening import KEY
from asrboost.rescorer.loaded_pass import LoadedPass
from asrboost.rescorer.pruning import LATTICE_WEIGHTS
from asrboost.scorers._interface import ExpandsLattices, LatticeModel
from asrboost.scorers._speech import Speech
from asrboost.scorers._tables import LatticeUtterance, Utterance


class LatticePass:
    def __init__(self, loaded: LoadedPass, model: Path, graph: Path) -> None:
        """``model`` is the final.mdl that decodes, and ``graph`` is its graph's folder."""
        self._loaded = loaded
        self._config = loaded.plan.config
        self._transitions = load_transition_model(model)
        self._subsampling = subsampling_beside(model)
        self._origin = LatticeOrigin(graph, loaded.first_pass, read_symbols(graph / "words.txt"))
        self._models = {name: loaded.models[name] for name in loaded.step.lattice_scorers}
        weights = loaded.step.fusion / LATTICE_WEIGHTS
        self._weights = read_weights(weights) if weights.exists() else None

    def rescore(self, lattice: Lattice, speech: Speech) -> Ranked | None:
        """Return the lattice's list with its chosen words, or None if it has no path."""
        utterance = self._draw(lattice, speech, self._weights) if self._weights else self._list(lattice, speech)
        return self._loaded.rescore(utterance, only_listed=True) if utterance else None

    def _list(self, lattice: Lattice, speech: Speech) -> Utterance | None:
        count = self._config["extract-nbest"]["n"]
        scales = self._origin.first_pass
        nbest, paths = extract_nbest(
            KEY, lattice, count, scales, self._origin.words, self._transitions, self._subsampling
        )
        return Utterance(nbest, speech, None if self._loaded.step.realigns else paths) if nbest.ranks else None

    def _draw(self, lattice: Lattice, speech: Speech, weights: Weights) -> Utterance | None:
        step = self._loaded.step
        expansion = self._expansion
        if step.acoustic and self._config["init-rescorer"].get("realign") != "never":
            gmm = step.aligner if step.realigns else None
            expansion = replace(expansion, aligner=load_aligner(list(self._models.values()), gmm, speech))
        if not (result := expansion.expand(KEY, lattice)):
            return None
        expanded, _ = result
        heard = LatticeUtterance(KEY, expanded.lattice, self._origin, speech, expanded.segmentation)
        tables = {}
        for name, model in self._models.items():
            assert isinstance(model, LatticeModel)
            tables[name] = model.score_lattice(heard).astype(np.float32)
        scored = ScoredLattice(KEY, expanded.lattice, tables, self._origin.words)
        drawn = draw_list(scored, weights, self._loaded.first_pass, [], self._config["decode-lattices"]["n"])
        sums = {name: sentence_scores(name, rows) for name, rows in drawn.scores.items()}
        return Utterance(drawn.nbest, speech, expanded.segments_of(drawn.paths), tables=sums)

    @cached_property
    def _expansion(self) -> Expansion:
        options = self._config["expand-lattices"]
        words = self._origin.words
        states = [model.states(words) for model in self._models.values() if isinstance(model, ExpandsLattices)]
        return Expansion(
            WordAligner(self._transitions, self._loaded.plan.folder, words, self._subsampling),
            self._origin.first_pass,
            [LastWords(options["last-words"]), *states],
            None,
            phone_context=self._loaded.step.acoustic and options["phone-context"],
            arcs_per_frame=options["arcs-per-second"] * self._subsampling / 100,
            slack=options["slack"],
        )
