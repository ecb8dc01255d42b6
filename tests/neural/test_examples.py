import numpy as np
import pytest

from asrboost.neural.examples import join_some


@pytest.mark.parametrize("seed", range(5))
def test_each_utterance_is_heard_once_and_some_examples_are_nearly_as_long_as_the_window(seed):
    generator = np.random.default_rng(seed)
    seconds = {f"u{index:03}": generator.uniform(1, 6) for index in range(600)} | {"long": 29.5}
    examples = join_some(seconds, 0.35, 30, generator)
    assert sorted(key for keys in examples for key in keys) == sorted(seconds)
    joined = {keys: length for keys, length in examples.items() if len(keys) > 1}
    assert 0.25 < sum(map(len, joined)) / len(seconds) < 0.42 and 22 < max(joined.values()) < 30
    assert join_some(seconds, 0, 30, generator) == {(key,): length for key, length in seconds.items()}
