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
    assert list(peaks["kind"]) == ["flood"] * 4 + ["part-year"] * 4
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
    floods, annual = (peak_text(run, peak_table(run), kind, [2, 3]) for kind in ("flood", "part-year"))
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
    assert (annual.title, annual.groups) == ("Highest tested value of each year (m³/s)", floods.groups[::-1])


def monthly(*observed, **keys):
    """A run that is tested from March 2001 on. January and February have 50."""
    return made_run(step="1MS", observed=observed, keys=keys)


def years_peaks(run):
    return peak_table(run).query("kind != 'flood'")[["kind", "observed"]].to_numpy().tolist()


YEAR = [1.0] * 11


@pytest.mark.parametrize(
    ("observed", "peaks"),
    [
        ([*YEAR[:9], 60, *YEAR, 7], [60, 7]),
        ([*YEAR[:9], 40, *YEAR, 7], [7]),  # 2001 was higher before the test period
        ([*[nan] * 9, 60, *YEAR, 7], [7]),  # only December 2001 was tested
        ([60, *YEAR[:9], 7, *YEAR[:8]], [60, 7]),
        ([60, *YEAR[:9], 7, *YEAR[:7]], [60]),  # the record ends in August 2002
        ([60, *YEAR[:9], 7, *[nan] * 4, *YEAR[:7], *YEAR, 9], [60, 9]),  # 2002 has a long gap
    ],
)
def test_a_years_peak_needs_three_quarters_of_the_year_and_nothing_higher_in_it(observed, peaks):
    assert years_peaks(monthly(*observed)) == [["annual", peak] for peak in peaks]


def test_a_year_whose_peak_has_no_forecast_is_left_out_and_named():
    run = monthly(60, *YEAR[:9], *YEAR, 7)
    vars(run)["forecasts"] = run.forecasts.query("observed != 7")
    table = peak_text(run, peak_table(run), "annual", [1])
    assert (table.title, [row[0] for row in table.rows]) == (
        "Each year's peak in the test period (m³/s)",
        ["2001-03-01"],
    )
    assert table.notes[0].endswith("75% of the year was observed in the test period. That leaves out 2002.")


def test_a_year_is_only_its_season_where_the_spec_names_months():
    summer = [nan, nan, nan, 1, 60, 1, 1]
    assert years_peaks(monthly(*summer, data={"months": [6, 7, 8, 9]})) == [["annual", 60]]
    assert years_peaks(monthly(*summer)) == [["part-year", 60]]


def test_the_error_on_a_peak_level_is_in_its_unit():
    run = made_run(facts={"kind": LEVEL})
    assert peak_text(run, peak_table(run), "flood", [1]).rows == [["2001-01-05", "test", "8.00", "5.00", "-3.00"]]
