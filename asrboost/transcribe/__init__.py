"""From an audio file to timed, written text, in one process."""
