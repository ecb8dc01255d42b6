"""The paper's Tables 1 and 2: the segment model alone, before and after GPD."""

import math
from collections.abc import Iterator

from asrboost.metrics.significance import relative_gain
from asrboost.ssm.gpd import GpdOptions, SsmScoredLists, train_gpd
from asrboost.ssm.lists import SegmentedLists
from asrboost.ssm.model import SegmentModel


def compare(model: SegmentModel, sets: dict[str, SegmentedLists], options: GpdOptions) -> Iterator[dict[str, object]]:
    """Yield a row of error counts before GPD, and one after it. ``sets`` has train, dev and test.

    A row ends with the 95% interval of its gain on test over the first row, in per cent of that row's errors.
    """
    results = dict(zip(("ml", "gpd"), train_gpd(model, sets["train"], sets["dev"], options), strict=True))
    test_errors = {}
    for training, result in results.items():
        row: dict[str, object] = {
            "differences": model.sampling.differences,
            "mixtures": model.likeliest.means.shape[1],
            "training": training,
        }
        errors = {name: SsmScoredLists(lists, result.model).errors(result.discriminant) for name, lists in sets.items()}
        for name, counts in errors.items():
            row |= {f"{name}_words": int(counts.sum()), f"{name}_sentences": int((counts > 0).sum())}
        test_errors[training] = errors["test"].astype(int)
        gain = relative_gain(test_errors[training], test_errors["ml"])
        low, high = (round(gain.low, 1), round(gain.high, 1)) if gain else (math.nan, math.nan)
        yield row | {"gain_low": low, "gain_high": high}
