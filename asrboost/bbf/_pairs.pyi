from asrboost.base.arrays import Floats, Ints

def search(
    isa: str, patches: Ints, positives: Ints, negatives: Ints, means: Floats, covariances: Floats
) -> tuple[int, int, int]:
    """Return the first pair of bins with the largest edge, and that edge: the samples right less those wrong.

    patches: int16 (samples, bins), within ±16383. The rows ``positives`` and ``negatives`` are searched, under 65,000.
    means, covariances: float32, of the bins. They speed the search, and cannot change its result.
    """
