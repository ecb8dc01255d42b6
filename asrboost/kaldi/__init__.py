"""Kaldi's files, read and written without Kaldi."""
