"""Error rates and their significance."""
