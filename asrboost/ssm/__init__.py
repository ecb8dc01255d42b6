"""Stochastic segment models, trained for minimum classification error by generalised probabilistic descent."""
