"""The stages that --help lists under "Recipes and corpora"."""
