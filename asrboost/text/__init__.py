"""Normalisation of text."""
