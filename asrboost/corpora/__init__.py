"""Turn corpora into Kaldi data folders."""
