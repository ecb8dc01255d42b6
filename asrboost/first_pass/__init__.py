"""Train GMMs and align with them, from data folders to Kaldi's model folders."""
