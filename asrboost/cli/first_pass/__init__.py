"""The stages that --help lists under "The first pass"."""
