"""The KL-HMM's own searches of one utterance, in the caller's process."""

from asrboost.fusion.combine import choose
from asrboost.fusion.pooling import Posteriors, source_posteriors
from asrboost.fusion.weights import Weights, read_weights
from asrboost.hmm.search import DecodeOptions, LatticeDecoder
from asrboost.kaldi.fst import read_fst
from asrboost.kaldi.symbols import read_symbols
from asrboost.kaldi.transitions import load_transition_model
from asrboost.lattice.lists import extract_nbest, in_whole_words
from asrboost.lattice.whole_lm import WholeLm
from asrboost.lm.graph_model import WHOLE
from asrboost.rescorer.passes import Plan, Source
from asrboost.rescorer.searching import LIST_LENGTH
from asrboost.scorers._speech import Speech
from asrboost.scorers.klhmm import KlHmmModel


class SearchModel:
    """One search, loaded. It gives what ``searching.search`` writes."""

    def __init__(self, plan: Plan, source: Source, model: KlHmmModel) -> None:
        graph = plan.search / source.value
        limits = DecodeOptions.of(plan.config["decode-klhmm"])
        self._model = model
        self._transitions = load_transition_model(plan.search / "final.mdl")
        self._decoder = LatticeDecoder(read_fst(graph / "HCLG.fst"), self._transitions, limits)
        self._whole_lm = WholeLm(graph) if (graph / WHOLE).is_file() else None
        self._symbols = read_symbols(graph / "words.txt")
        self._scales = Weights(acoustic_scale=limits.acoustic_scale)
        self._weights = read_weights(graph / "weights.yaml")
        self._count = min(plan.config["extract-nbest"]["n"], LIST_LENGTH)
        self._has_pieces = source is Source.PIECES

    def search(self, speech: Speech, key: str) -> Posteriors:
        """Return the log posterior of each sentence that is found. There may be none."""
        lattice, _ = self._decoder.decode(self._model.klhmm.state_scores(self._model.log_posteriors(speech, key)))
        if lattice is None:
            return {}
        if self._whole_lm:
            lattice = self._whole_lm.rescore(lattice)
        nbest, _ = extract_nbest(key, lattice, self._count, self._scales, self._symbols, self._transitions, 1)
        if not nbest.ranks:
            return {}
        if self._has_pieces:
            nbest = in_whole_words(nbest)
        return source_posteriors(nbest, choose(nbest, {}, self._weights).log_posteriors(self._weights))
