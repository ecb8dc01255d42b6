"""The stages that --help lists under "Called by the steps"."""
