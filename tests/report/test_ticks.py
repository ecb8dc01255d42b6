"""The report's charts have round ticks."""

import re

import numpy as np
import pytest

from asrboost.report.markup import line_chart
from asrboost.report.ticks import linear_ticks, log_ticks


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (1, 37, [0, 10, 20, 30, 40]),
        (0.31, 0.68, [0.3, 0.4, 0.5, 0.6, 0.7]),
        (-3.2, 4, [-4, -2, 0, 2, 4]),
        (5, 5, [5, 5.001]),
    ],
)
def test_linear_ticks_are_round_and_enclose_the_range(low, high, expected):
    assert linear_ticks(low, high) == expected


def test_log_ticks_thin_out_to_powers_of_ten():
    assert log_ticks(1, 73) == [1, 2, 5, 10, 20, 50]
    assert log_ticks(1, 10_000) == [1, 10, 100, 1000, 10_000]


@pytest.mark.parametrize(("log_x", "x_labels"), [(False, ["0", "5", "10", "15"]), (True, ["1", "2", "5", "10"])])
def test_a_chart_is_labelled_with_round_ticks(log_x, x_labels):
    chart = line_chart({"dev": (np.array([1.0, 13.0]), np.array([28.4, 1.7]))}, "N", log_x=log_x)
    assert re.findall(r">([\d.]+)</text>", chart) == ["0", "10", "20", "30", *x_labels]
