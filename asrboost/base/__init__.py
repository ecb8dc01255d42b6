"""Errors, files and threads: what every other folder needs, with nothing of speech in it."""
