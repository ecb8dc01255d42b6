"""The stages that --help lists under "Whole lattices"."""
