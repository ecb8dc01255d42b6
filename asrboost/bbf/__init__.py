"""The selection of binary features by boosting."""
