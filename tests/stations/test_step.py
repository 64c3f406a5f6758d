import pandas as pd
import pytest

from hydrorun.stations.step import Step, iso, offset_text
from tests.stations.builders import texts_of, times_of


@pytest.mark.parametrize(
    ("step", "code", "key", "name", "noun", "seconds", "whole_days"),
    [
        (Step(1), "1s", "1s", "1-second", "second", 1, False),
        (Step(90), "90s", "90s", "90-second", "90-second step", 90, False),
        (Step(900), "15min", "15min", "15-minute", "15-minute step", 900, False),
        (Step(3600), "1h", "hourly", "hourly", "hour", 3600, False),
        (Step(129_600), "36h", "36h", "36-hour", "36-hour step", 129_600, False),
        (Step(86_400), "1D", "daily", "daily", "day", 86_400, True),
        (Step(604_800), "7D", "weekly", "weekly", "week", 604_800, True),
        (Step(1, True), "1MS", "monthly", "monthly", "month", 2_629_800, True),
        (Step(3, True), "3MS", "3MS", "3-month", "3-month step", 7_889_400, True),
        (Step(12, True), "12MS", "yearly", "yearly", "yearly step", 31_557_600, True),
        (Step(1, True, 2), "half-month", "half-monthly", "half-monthly", "half-month", 1_314_900, True),
        (Step(1, True, 3), "dekad", "dekadal", "dekadal", "dekad", 876_600, True),
    ],
)
def test_a_step_has_a_code_names_and_a_length(step, code, key, name, noun, seconds, whole_days):
    assert (str(step), step.key, step.name, step.noun) == (code, key, name, noun)
    assert (step.seconds, step.whole_days) == (seconds, whole_days)
    assert Step.parse(code) == Step.parse(key) == step
    assert step.span(1200) == f"1,200 {noun}s"


@pytest.mark.parametrize(
    ("code", "times", "ticks"),
    [
        ("1h", ["1970-01-01T00:00:05", "1970-01-02"], [5, 86_400]),
        ("1MS", ["1969-12-31", "1971-02-28"], [-1, 13]),
        ("dekad", ["1970-03-10", "1970-03-11", "1970-03-20", "1970-03-21", "1970-03-31"], [6, 7, 7, 8, 8]),
        ("half-month", ["1970-03-15", "1970-03-16", "1970-03-31"], [4, 5, 5]),
    ],
)
def test_ticks_count_seconds_or_months_or_their_parts_since_1970(code, times, ticks):
    assert Step.parse(code).ticks(times_of(*times)).tolist() == ticks


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("6h", ["2001-01-25", "2001-01-25T06:00:00", "2001-01-25T12:00:00"]),
        ("3MS", ["2001-01-01", "2001-04-01", "2001-07-01"]),
        ("dekad", ["2001-01-21", "2001-02-01", "2001-02-11"]),
        ("half-month", ["2001-01-16", "2001-02-01", "2001-02-16"]),
    ],
)
def test_a_grid_labels_months_and_their_parts_by_their_first_day(code, expected):
    assert texts_of(Step.parse(code).grid(pd.Timestamp("2001-01-25"), 3)) == expected


def test_an_offset_is_written_with_its_sign():
    assert [offset_text(each) for each in (0, 3600, -12_600, 20_700)] == ["+00:00", "+01:00", "-03:30", "+05:45"]


def test_only_midnight_is_left_out_of_a_time():
    assert iso(pd.Timestamp("2001-02-03")) == "2001-02-03"
    assert iso(pd.Timestamp("2001-02-03 10:00")) == "2001-02-03T10:00:00"
