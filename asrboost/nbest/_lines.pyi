def ranked_runs(block: bytes, has_numbers: bool) -> list[tuple[str, int, int]] | None:
    """Return the utterance and the first and last rank of each run of lines whose ranks count up.

    The block is whole lines of UTF-8. Each must be a key ``UTT-RANK`` and then words or, with ``has_numbers``, one
    number, with only spaces between them. If one is not, return None.
    """

def sentences(block: bytes) -> list[list[str]]:
    """Return the words after each line's key, for a block that ``ranked_runs`` accepts."""
