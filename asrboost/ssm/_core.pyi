from asrboost.base.arrays import Floats, Ints
from asrboost.ssm.lists import SegmentedLists

class Sampler:
    size: int
    def __init__(self, samples: int, dimension: int, differences: str) -> None: ...
    def sample(self, frames: Floats, segments: Ints) -> Floats:
        """Return float32 (segments, size). ``segments`` is int64 rows of a class, a start and a length."""

class Densities:
    """A working copy of the mixtures."""

    log_weights: Floats
    means: Floats
    precisions: Floats
    def __init__(self, sampler: Sampler, log_weights: Floats, means: Floats, log_variances: Floats) -> None: ...
    def score(self, frames: Floats, segments: Ints) -> Floats:
        """Return each segment's log density times its length, over the number of samples."""

    def descend(
        self,
        lists: SegmentedLists,
        fixed_scores: Floats,
        order: Ints,
        steps: Floats,
        gamma: float,
        eta: float,
        variance_rate: float,
        tying: float,
    ) -> float:
        """Take one of ``steps`` after each list of ``order``, and return the summed loss.

        ``fixed_scores`` is added to each hypothesis's score. An infinite ``eta`` takes the best competitor alone.
        """
