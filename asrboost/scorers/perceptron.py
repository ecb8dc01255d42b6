from asrboost.scorers._reranker import reranker

SCORER = reranker(
    "perceptron", "A reranker on n-gram counts, by the averaged perceptron.", position=50, is_default=True
)
