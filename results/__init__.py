"""The experiments behind the published figures. `make results` runs them, and writes the tables of the docs."""
