from asrboost.scorers._boosted import Boosted


class Subclass(Boosted):
    """Subclass AdaBoost: phone classifiers that ask about the neighbouring phones."""

    name = "subclass"
    position = 10
