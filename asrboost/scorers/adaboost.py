from asrboost.scorers._boosted import boosted_scorer

SCORER = boosted_scorer("adaboost", "Plain AdaBoost: phone classifiers of decision stumps.", position=11)
