"""The rescorer's folder, and the checks and decisions of the shell steps."""
