from asrboost.scorers._reranker import Reranker


class Perceptron(Reranker):
    """A reranker on n-gram counts, by the averaged perceptron."""

    name = "perceptron"
    position = 50
