"""The stages that --help lists under "Boosted acoustic models"."""
