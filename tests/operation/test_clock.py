""" "Now" is the clock, or `--at`: which rows have come, and which forecast times are over."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.operation.clock import about_unfinished, have_passed, up_to_now
from hydrorun.operation.latest_record import Latest
from hydrorun.spec.data import DataSpec
from hydrorun.stations.record import Source
from tests.operation.helpers import RAMP, issue_from, notes, ramp_forecaster, said, without
from tests.records import made_record

JANUARY = RAMP.first(31)


@pytest.fixture(scope="module")
def forecaster():
    return ramp_forecaster(lags={"flow": 1, "rain": 1}, horizons=[1, 3])


def notes_of(forecast):
    return [note.removesuffix("no intervals").removesuffix("; ") for note in forecast.table["notes"]]


def test_blank_rows_that_are_dated_ahead_change_nothing(forecaster, clock):
    clock("2001-01-21T06:30+00:00")
    ahead = range(20, 31)
    forecast = issue_from(forecaster, without(JANUARY, flow=ahead, rain=ahead), max_age=pd.Timedelta("7h"))
    assert (forecast.issue, notes_of(forecast), forecast.is_stale, forecast.passed) == (19, ["", ""], False, ())


def test_rain_that_is_typed_under_the_record_is_passed_over_and_points_to_future(forecaster, clock):
    clock("2001-01-21T06:30+00:00")
    forecast = issue_from(forecaster, without(JANUARY.first(24), flow=range(20, 24)))
    assert (forecast.issue, notes_of(forecast)) == (19, ["rain from 2001-01-21 on is not used"] * 2)
    assert forecast.warnings[0] == (
        "river.csv has rain in 4 rows from 2001-01-21 on, which is not used, as that time is not over yet. If that is "
        "a weather forecast, put it in a file of its own, and give that with --future."
    )


def test_an_outage_up_to_yesterday_is_still_bridged(forecaster, clock):
    clock("2001-01-21T06:30+00:00")
    assert issue_from(forecaster, without(JANUARY, flow=range(18, 31))).issue == 19


@pytest.mark.parametrize(
    ("now", "utc_offset", "steps"),
    [
        ("2001-01-21T09:59+00:00", None, 21),
        ("2001-01-21T02:00-08:00", None, 22),
        ("2001-01-21T22:59+00:00", 3600, 21),
        ("2001-01-21T23:00+00:00", 3600, 22),
    ],
)
def test_a_flow_counts_once_its_day_has_begun_on_its_clock_or_without_one_anywhere(clock, now, utc_offset, steps):
    clock(now)
    record, cautions = up_to_now(replace(made_record(range(23)), utc_offset=utc_offset), keeps_values=False)
    assert len(record) == steps
    assert said(cautions)[0][1].endswith("If it is a simulation, name the issue time, as in --at 2001-01-23.")


def test_an_hour_without_a_flow_counts_once_it_has_come(clock):
    clock("2001-01-01T02:00+01:00")
    assert len(up_to_now(made_record([1, None, None, None], "1h"), keeps_values=False)[0]) == 3


def test_a_record_that_lies_wholly_ahead_needs_an_issue_time_unless_its_dates_are_made_up(forecaster, clock):
    clock("2000-06-01T00:00+00:00")
    with pytest.raises(InputError, match=r"every flow is dated after today, from 2001-01-01 on.*--at 2001-01-31\."):
        issue_from(forecaster, JANUARY)
    assert issue_from(forecaster, JANUARY, at=pd.Timestamp("2001-01-31T23:59:59")).issue == 30
    undated = DataSpec(path="river.csv", start="2001-01-01", step="daily")
    assert len(Latest(JANUARY, JANUARY, undated).as_of(None).record) == 31


@pytest.mark.parametrize(
    ("now", "expected", "passed"),
    [
        ("2001-02-01T23:59+00:00", ["", ""], ()),
        ("2001-02-02T00:00+00:00", ["past: this time is over", ""], (1,)),
        ("2001-02-04T00:00+00:00", ["past: every time that it forecasts is over"] * 2, (1, 3)),
    ],
)
def test_a_forecast_says_which_of_its_times_are_over_and_is_still_given(forecaster, clock, now, expected, passed):
    clock(now)
    forecast = issue_from(forecaster, JANUARY)
    assert (notes_of(forecast), forecast.passed, forecast.is_past) == (expected, passed, len(passed) == 2)
    assert forecast.ahead["horizon"].tolist() == ([3] if passed == (1,) else [1, 3])
    np.testing.assert_allclose(forecast.table["forecast"], [131, 133])


def test_a_replay_is_past_only_by_its_own_time(clock):
    clock("2026-01-01T00:00+00:00")
    assert have_passed(JANUARY, 30, [1, 2], pd.Timestamp("2001-02-02T23:59")).tolist() == [True, False]


def test_an_hour_is_not_over_while_the_record_might_be_in_utc(clock):
    clock("2001-01-01T12:30+10:00")
    hours = made_record([1, 2], "1h")
    assert have_passed(hours, 1, [1, 2], None).tolist() == [True, False]
    assert have_passed(replace(hours, utc_offset=36000), 1, [1, 2], None).tolist() == [True, True]


def test_joined_rain_that_runs_on_too_far_to_bridge_makes_no_forecast_stale(forecaster):
    joined = replace(without(JANUARY, flow=range(24, 31)), sources=(Source("a.csv", b""), Source("b.csv", b"")))
    forecast = issue_from(forecaster, joined)
    assert (forecast.issue, notes_of(forecast), forecast.is_stale) == (23, ["", ""], False)


@pytest.mark.parametrize(("now", "count"), [("2001-03-31T23:00+00:00", 1), ("2001-04-01T00:00+00:00", 0)])
def test_a_month_that_is_not_over_is_pointed_out(clock, now, count):
    clock(now)
    assert (
        notes(about_unfinished(made_record([1, 2, 3], "1MS"), None)) == ["the step from 2001-03-01 is not over"] * count
    )
