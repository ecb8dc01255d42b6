"""The stages that --help lists under "Tables and jobs"."""
