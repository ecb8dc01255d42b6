"""Boosted binary features, phone posteriors and the KL-HMM."""
