from scipy.sparse import csr_array

from asrboost.base.arrays import Floats, Ints

class Rows:
    def __init__(self, matrix: csr_array) -> None: ...

def perceptron_pass(
    rows: Rows, offsets: Ints, base: Floats, rate: float, done: int, weights: Floats, late: Floats
) -> None:
    """``late`` sums each update times the number of lists before it, of which ``done`` were in earlier passes."""

def svm_pass(pairs: Rows, order: Ints, norms: Floats, cost: float, duals: Floats, weights: Floats) -> None:
    """Maximise the dual in the variable of each pair of ``order`` in turn. ``norms`` are squared."""
