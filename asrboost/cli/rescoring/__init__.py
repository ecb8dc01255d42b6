"""The stages that --help lists under "Rescoring"."""
