"""Lexicons, lang folders and n-gram models."""
