from asrboost.scorers._reranker import reranker

SCORER = reranker("ranksvm", "A reranker on n-gram counts, by a ranking SVM.", position=53, is_default=True)
