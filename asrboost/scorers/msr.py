from asrboost.scorers._reranker import reranker

SCORER = reranker("msr", "A reranker on n-gram counts, by minimum sample risk.", position=52)
