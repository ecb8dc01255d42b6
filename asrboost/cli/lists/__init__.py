"""The stages that --help lists under "Lists and segments"."""
