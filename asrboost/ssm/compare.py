"""The paper's Tables 1 and 2: the segment model alone, before and after GPD."""

from collections.abc import Iterator

from asrboost.ssm.gpd import GpdOptions, SsmScoredLists, train_gpd
from asrboost.ssm.lists import SegmentedLists
from asrboost.ssm.model import SegmentModel


def compare(model: SegmentModel, sets: dict[str, SegmentedLists], options: GpdOptions) -> Iterator[dict[str, object]]:
    """Yield a row of error counts before GPD, and one after it. ``sets`` has train, dev and any others."""
    before, after = train_gpd(model, sets["train"], sets["dev"], options)
    for training, result in (("ml", before), ("gpd", after)):
        row: dict[str, object] = {
            "differences": model.sampling.differences,
            "mixtures": model.likeliest.means.shape[1],
            "training": training,
        }
        for name, lists in sets.items():
            errors = SsmScoredLists(lists, result.model).errors(result.discriminant)
            row |= {f"{name}_words": int(errors.sum()), f"{name}_sentences": int((errors > 0).sum())}
        yield row
