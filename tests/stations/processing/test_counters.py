import numpy as np
import pytest

from hydrorun.stations.processing.counters import is_counter, is_running_total
from tests.stations.builders import floats

RAIN = np.tile(floats([0, 0, 1, 3, 2, 5, 1, 0, 2, 1, 4, 0]), 20)


@pytest.mark.parametrize(
    "values",
    [range(31), range(40, 0, -1), [*range(30), *range(30)], np.arange(40) ** 2, 2001 + np.arange(40) / 365],
    ids=["rows", "backwards", "restarted", "rows removed", "years"],
)
def test_a_counter_is_known_by_its_values(values):
    assert is_counter(floats(values))


@pytest.mark.parametrize("values", [range(30), [0] * 40, 0.9 ** np.arange(40), RAIN])
def test_a_few_values_a_constant_a_recession_and_rain_are_no_counters(values):
    assert not is_counter(floats(values))


def test_a_running_total_is_known_though_it_restarts_each_day():
    assert is_running_total(RAIN.cumsum())
    assert is_running_total(RAIN.reshape(-1, 24).cumsum(axis=1).ravel())
    assert not is_running_total(RAIN)
