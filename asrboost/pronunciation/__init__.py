"""Goodness of pronunciation, by the rescorer's phone classifiers."""
