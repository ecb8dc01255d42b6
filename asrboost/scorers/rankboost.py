from asrboost.scorers._reranker import Reranker


class RankBoost(Reranker):
    """A reranker on n-gram counts, by boosting."""

    name = "rankboost"
    position = 51
