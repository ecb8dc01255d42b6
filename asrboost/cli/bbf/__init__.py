"""The stages that --help lists under "Binary features and the KL-HMM"."""
