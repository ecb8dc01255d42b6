"""The stages that --help lists under "Further output"."""
