from asrboost.scorers._reranker import Reranker


class RankSvm(Reranker):
    """A reranker on n-gram counts, by a ranking SVM."""

    name = "ranksvm"
    position = 53
