"""The table that every benchmark prints: our figure, and where there is one, a peer's from the same run."""

from functools import cache


@cache
def _print_header() -> None:
    print("measure", "ours", "beside", "theirs", "ratio", sep="\t")


def _rounded(figure: float) -> str:
    return f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"


def show(measure: str, ours: float, peer: str = "", theirs: float | None = None) -> None:
    """Print one row. The ratio is the peer's figure over ours."""
    _print_header()
    compared = ["", ""] if theirs is None else [_rounded(theirs), _rounded(round(theirs / ours, 2)) if ours else ""]
    print(measure, _rounded(ours), peer, *compared, sep="\t", flush=True)
