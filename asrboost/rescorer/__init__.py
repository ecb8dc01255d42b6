"""A rescorer's passes: their folder, their training, and their use on a set or on one utterance."""
