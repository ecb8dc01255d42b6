"""Algorithms on word lattices."""
