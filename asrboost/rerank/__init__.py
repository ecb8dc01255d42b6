"""Discriminative N-best reranking (Zhou, Gao, Soong and Meng, ICASSP 2006)."""
