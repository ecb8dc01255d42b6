from asrboost.scorers._boosted import boosted_scorer

SCORER = boosted_scorer(
    "subclass", "Subclass AdaBoost: phone classifiers that ask about the neighbouring phones.", position=10
)
