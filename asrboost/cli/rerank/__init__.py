"""The stages that --help lists under "Rerankers"."""
