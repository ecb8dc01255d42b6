"""A small GMM-HMM recogniser that reads and writes Kaldi's files."""
