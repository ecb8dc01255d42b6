"""Check the arrays that callers pass, before a compiled loop trusts them."""

import numpy as np
from numpy.typing import ArrayLike

from asrboost.base.arrays import Array, Floats
from asrboost.base.errors import InputError


def as_features(features: ArrayLike) -> Floats:
    """Return ``features`` as a contiguous, finite float32 matrix with one row for each sample."""
    try:
        with np.errstate(over="ignore"):
            matrix = np.ascontiguousarray(features, np.float32)
    except (TypeError, ValueError):
        raise InputError("features must be a dense matrix of numbers, with one row for each sample.") from None
    if matrix.ndim != 2 or not matrix.shape[1]:
        raise InputError(f"features have the shape {matrix.shape}. Give a matrix with one row for each sample.")
    if matrix.size and not np.isfinite([matrix.min(), matrix.max()]).all():
        row, column = np.argwhere(~np.isfinite(matrix))[0]
        raise InputError(f"feature {column} of sample {row} is NaN, infinite or too large. Replace or drop it.")
    return matrix


def as_values(values: ArrayLike, name: str, count: int, dimensions: int) -> Array:
    """Return labels (one dimension) or contexts (two) as numbers or strings, one row for each sample."""
    try:
        array = np.asarray(values)
        array = np.array(array.tolist()) if array.dtype == object else array
    except ValueError:
        raise InputError(f"the rows of {name} differ in length. Give each sample the same number.") from None
    if array.ndim == 1 and dimensions == 2:
        array = array[:, None]
    if array.ndim != dimensions or len(array) != count:
        raise InputError(f"{name} have the shape {array.shape}, but there are {count} samples. Give one for each.")
    if array.dtype.kind not in "biufU" or (array.dtype.kind == "f" and not np.isfinite(array).all()):
        raise InputError(f"{name} must be finite numbers or strings. Replace those that are not.")
    return array


def check_count(name: str, value: object, low: int, high: int) -> None:
    """Raise an InputError unless ``value`` is a whole number from ``low`` to ``high``."""
    if not isinstance(value, int | np.integer) or not low <= value <= high:
        raise InputError(f"{name} is {value!r}. Give a whole number from {low} to {high:,}.")
