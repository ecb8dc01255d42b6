"""The stages that --help lists under "Segment models"."""
