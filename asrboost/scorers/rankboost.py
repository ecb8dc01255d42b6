from asrboost.scorers._reranker import reranker

SCORER = reranker("rankboost", "A reranker on n-gram counts, by boosting.", position=51)
