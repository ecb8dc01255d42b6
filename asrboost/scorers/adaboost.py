from asrboost.scorers._boosted import Boosted


class AdaBoost(Boosted):
    """Plain AdaBoost: phone classifiers of decision stumps."""

    name = "adaboost"
    position = 11
