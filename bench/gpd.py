"""Time a pass of GPD beside its NumPy twin, on generated lists: 20-best, 25 phones, 39 features, 10 samples."""

import sys
import time
from importlib import import_module
from pathlib import Path

import numpy as np
from table import show

from asrboost.ssm.model import Sampling


def main() -> None:
    sys.path.append(str(Path(__file__).parent.parent / "tests"))
    twin = import_module("ssm_twin")
    sampling = Sampling(10, 39, "none")
    shape = (0.5, np.inf, 0.3, 0.8)
    for count in (300, 3000):
        lists, model = twin.random_case(0, count, sampling, classes=40, phones=25, hypotheses=20)
        steps = np.linspace(1, 0, count)
        ours = []
        theirs = []
        for _ in range(3):
            densities = model.densities(sampling)
            started = time.perf_counter()
            densities.descend(lists, lists.first_pass, np.arange(count), steps, *shape)
            middle = time.perf_counter()
            twin.descend(model, lists, steps, sampling, *shape)
            ours.append(middle - started)
            theirs.append(time.perf_counter() - middle)
        show(f"A pass of GPD over {count:,} lists, in ms", 1000 * min(ours), "NumPy", 1000 * min(theirs))


if __name__ == "__main__":
    main()
