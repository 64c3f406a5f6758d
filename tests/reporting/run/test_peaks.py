"""The test period's largest floods and each year's peak."""

from math import nan

import numpy as np
import pytest

from hydrorun.reporting.run.peaks import flood_span, peak_table, peak_text
from hydrorun.stations.step import Step
from tests.reporting.run.made import LEVEL, made_run


@pytest.mark.parametrize(
    ("step", "span"), [("1MS", 6), ("dekad", 6), ("2D", 6), ("1D", 10), ("6h", 10), ("3h", 16), ("15min", 192)]
)
def test_a_flood_spans_more_steps_where_they_are_short(step, span):
    assert flood_span(Step.parse(step)) == span


def test_a_peak_has_a_row_for_each_horizon_and_phase_of_the_test():
    peaks = peak_table(made_run([1, 2], look_ahead=True, weather=True))
    assert set(peaks["valid"].astype(str)) == {"2001-01-05"}
    assert list(peaks["kind"]) == ["flood"] * 4 + ["annual"] * 4
    assert peaks.drop(columns=["kind", "valid"])[:4].to_dict("list") == {
        "phase": ["test", "test", "live", "live"],
        "horizon": [1, 2, 1, 2],
        "observed": [8, 8, 8, 8],
        "forecast": [5, 6, 3, 4],
        "look_ahead": [True, True, False, False],
        "relative_error": [-3 / 8, -2 / 8, -5 / 8, -4 / 8],
    }


@pytest.mark.parametrize(("peak", "error"), [(0.5, 1.5), (0.0, nan)])
def test_only_a_peak_above_zero_has_a_relative_error(peak, error):
    np.testing.assert_array_equal(peak_table(made_run(observed=[peak]))["relative_error"], error)


def test_the_six_largest_floods_are_more_than_a_span_apart():
    observed = np.zeros(90)
    observed[::11] = [1, 9, 2, 8, 3, 7, 4, 6, 5]
    observed[12] = 8.5  # part of the flood of the day before
    peaks = peak_table(made_run(observed=observed))
    assert list(peaks.query("kind == 'flood'")["observed"]) == [9, 8, 7, 6, 5, 4]


def test_peaks_as_text_have_each_horizons_forecast_and_error():
    run = made_run([1, 2], look_ahead=True, step="1MS", observed=[4.0, *[1.0] * 9, 8.0])
    floods, annual = (peak_text(run, peak_table(run), kind, [2, 3]) for kind in ("flood", "annual"))
    assert floods.title == "Largest floods of the test period (m³/s)"
    assert (floods.headings, floods.labels) == (["Peak", "Phase", "Observed", "t+2", "Error", "t+3", "Error"], 2)
    assert floods.groups == [
        [
            ["2002-01-01", "test (look-ahead)", "8.000", "6.000", "-25%", "", ""],
            ["2002-01-01", "live", "8.000", "4.000", "-50%", "", ""],
        ],
        [
            ["2001-03-01", "test (look-ahead)", "4.000", "4.000", "+0%", "", ""],
            ["2001-03-01", "live", "4.000", "3.000", "-25%", "", ""],
        ],
    ]
    assert (annual.title, annual.groups) == ("Each year's peak in the test period (m³/s)", floods.groups[::-1])


def test_the_error_on_a_peak_level_is_in_its_unit():
    run = made_run(facts={"kind": LEVEL})
    assert peak_text(run, peak_table(run), "flood", [1]).rows == [["2001-01-05", "test", "8.00", "5.00", "-3.00"]]
