"""Which of the forecasts with and without weather counts."""

import numpy as np

from hydrorun.forecasting.forecasts import Forecasts
from tests.forecasting.helpers import assert_equal

PAST_ONLY = np.array([[1.0, 2.0], [3.0, 4.0]])
WITH_WEATHER = np.array([[10.0, np.nan], [np.nan, np.nan]])
FORECASTS = Forecasts(np.array([0, 2]), PAST_ONLY, WITH_WEATHER, {"rain": np.array([[5.0], [6.0]])})


def test_the_forecast_with_weather_counts_wherever_there_is_one():
    assert FORECASTS.values.tolist() == [[10, 2], [3, 4]]
    assert FORECASTS.has_weather.tolist() == [[True, False], [False, False]]


def test_without_weather_the_past_alone_counts():
    forecasts = Forecasts.without_weather(np.array([0, 2]), PAST_ONLY)
    assert (forecasts.values.tolist(), forecasts.has_weather.any()) == (PAST_ONLY.tolist(), False)


def test_an_ensemble_is_the_mean_of_its_seeds():
    seeds = Forecasts(
        FORECASTS.issues, np.stack([PAST_ONLY, 3 * PAST_ONLY]), np.stack([WITH_WEATHER, 2 * WITH_WEATHER])
    )
    assert seeds.mean_of_seeds().values.tolist() == [[15, 4], [6, 8]]
    assert seeds.of_seed(1).values.tolist() == [[[20, 6], [9, 12]]]


def test_forecasts_outside_a_mask_are_dropped_with_or_without_weather():
    assert_equal(FORECASTS.only(np.array([[False, True], [True, False]])).values, [[None, 2], [3, None]])


def test_a_step_that_is_no_issue_time_has_no_forecast_and_no_weather():
    every = FORECASTS.at_every_step(4)
    assert every.issues.tolist() == [0, 1, 2, 3]
    assert_equal(every.values, [[10, 2], [None, None], [3, 4], [None, None]])
    assert_equal(every.weather["rain"], [[5], [None], [6], [None]])
