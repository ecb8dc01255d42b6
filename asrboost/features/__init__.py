"""Audio, frame features, and Kaldi's feature pipelines."""
