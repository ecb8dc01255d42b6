"""The paper's Tables 1 and 2: the segment model alone, before and after GPD."""

from collections.abc import Iterator

from asrboost.ssm.gpd import Descent, SsmScoredLists, train_gpd
from asrboost.ssm.lists import SegmentedLists
from asrboost.ssm.model import SegmentModel


def compare(model: SegmentModel, sets: dict[str, SegmentedLists], descent: Descent) -> Iterator[dict[str, object]]:
    """``sets`` has train, dev and any others."""
    for training, found in zip(("ml", "gpd"), train_gpd(model, sets["train"], sets["dev"], descent), strict=True):
        row: dict[str, object] = {
            "differences": model.sampling.differences,
            "mixtures": model.likeliest.means.shape[1],
            "training": training,
        }
        for name, lists in sets.items():
            errors = SsmScoredLists(lists, found.model).errors(found.discriminant)
            row |= {f"{name}_words": int(errors.sum()), f"{name}_sentences": int((errors > 0).sum())}
        yield row
