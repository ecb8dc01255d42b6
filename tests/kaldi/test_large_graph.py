import numpy as np
import pytest

from asrboost.base import source
from asrboost.kaldi import fst


@pytest.mark.parametrize("seed", range(3))
def test_a_graph_may_be_larger_than_the_limit_on_one_object(monkeypatch, seed):
    generator = np.random.default_rng(seed)
    ends = generator.integers(3000, size=(20_000, 4))
    graph = fst.make_fst(7, generator.choice([np.inf, 1.5], 3000), ends, generator.random(len(ends)))
    monkeypatch.setattr(fst, "_STATES_AT_ONCE", 700)
    fst.write_fst("graph", graph)
    monkeypatch.setattr(source, "CHUNK", 256)
    monkeypatch.setattr(source, "MAX_OBJECT_BYTES", 100_000)
    read = fst.read_fst("graph")
    assert read.start == 7
    for name in ("finals", "first", "arcs"):
        np.testing.assert_array_equal(getattr(read, name), getattr(graph, name))
