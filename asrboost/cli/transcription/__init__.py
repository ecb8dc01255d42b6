"""The stages that turn new audio into text."""
