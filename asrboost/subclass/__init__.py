"""N-best rescoring by phone classifiers trained with subclass AdaBoost."""
