"""The Corpus of Spontaneous Japanese, prepared as Kaldi's egs/csj does, and a synthetic stand-in for it."""
