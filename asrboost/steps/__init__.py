"""The decisions and checks behind recipes/steps."""
