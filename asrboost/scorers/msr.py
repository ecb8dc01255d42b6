from asrboost.scorers._reranker import Reranker


class Msr(Reranker):
    """A reranker on n-gram counts, by minimum sample risk."""

    name = "msr"
    position = 52
