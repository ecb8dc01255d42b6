"""The stages that --help lists under "Subclass AdaBoost"."""
