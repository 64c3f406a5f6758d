"""`--at` and `--max-age`."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.operation.timing import parse_age, parse_time, require_fresh, require_real_replay
from tests.operation.helpers import gauge_of
from tests.records import made_record


@pytest.mark.parametrize(
    ("age", "seconds"),
    [
        ("90min", 5400),
        (" 1.5 Hours ", 5400),
        ("2d", 172_800),
        ("1 week", 604_800),
        (timedelta(hours=1), 3600),
        ("999999999w", 9e9),
    ],
)
def test_an_age(age, seconds):
    assert parse_age(age).total_seconds() == seconds


@pytest.mark.parametrize("age", ["6", "2 months", "soon"])
def test_an_age_needs_a_number_and_a_known_unit(age):
    with pytest.raises(InputError, match=f"--max-age {age}: give a number with min, h, d or w after it"):
        parse_age(age)


@pytest.mark.parametrize(
    ("at", "whole_days", "utc_offset", "expected"),
    [
        ("2027-01-04", False, None, "2027-01-04 23:59:59"),
        ("2027-02", True, None, "2027-02-28 23:59:59"),
        ("2027-01-04T06:00", True, None, "2027-01-04 06:00"),
        ("2027-01-04 00:00", True, None, "2027-01-04 00:00"),
        (datetime(2027, 1, 4), True, None, "2027-01-04 23:59:59"),
        (datetime(2027, 1, 4), False, None, "2027-01-04 00:00"),
        (datetime(2027, 1, 4, 6), True, None, "2027-01-04 06:00"),
        ("2027-01-04T06:00Z", False, 3600, "2027-01-04 07:00"),
        ("2027-01-04T06:00+02:00", False, -5 * 3600, "2027-01-03 23:00"),
        ("2027-01-04T06:00-03:00", False, 0, "2027-01-04 09:00"),
    ],
)
def test_a_time_is_put_on_the_records_clock_and_a_date_means_its_end(at, whole_days, utc_offset, expected):
    assert parse_time(at, whole_days, utc_offset) == pd.Timestamp(expected)


@pytest.mark.parametrize(
    ("at", "message"),
    [
        ("4 January 2027", "write the time as"),
        ("2027-13-01", "write the time as"),
        ("2027-01-04T06:00Z", "states no time zone"),
    ],
)
def test_a_time_that_cannot_be_placed_is_refused(at, message):
    with pytest.raises(InputError, match=message):
        parse_time(at, True, None)


def test_neither_option_need_be_given():
    assert (parse_age(None), parse_time(None, True, None)) == (None, None)


@pytest.mark.parametrize(
    ("step", "last_fresh", "at", "limit", "words"),
    [
        (
            "1D",
            "2001-01-05",
            "2001-01-05 12:00",
            "2D",
            "2001-01-02, which is 2.5 days old, and --max-age allows 2.0 days",
        ),
        (
            "1h",
            "2001-01-01 07:00",
            "2001-01-03 00:30",
            "6h",
            "2001-01-01T01:00:00, which is 47.5 hours old, and --max-age allows 6 hours",
        ),
    ],
)
def test_age_runs_from_the_end_of_the_issue_step(step, last_fresh, at, limit, words):
    record = made_record([1, 2, 3], step)
    require_fresh(record, 1, pd.Timedelta(limit), pd.Timestamp(last_fresh))
    with pytest.raises(InputError, match=f"river.csv: the newest forecast that can be issued is that of {words}"):
        require_fresh(record, 1, pd.Timedelta(limit), pd.Timestamp(at))


def test_a_file_that_goes_on_past_the_replayed_time_shows_the_age():
    with pytest.raises(InputError, match="which is 3 hours old"):
        require_fresh(made_record([1] * 4, "1h"), 0, pd.Timedelta("2h"), pd.Timestamp("2001-01-01"))


@pytest.mark.parametrize("hours", [-11, 13])
def test_now_is_on_the_records_own_clock(hours):
    start = datetime.now(UTC).replace(tzinfo=None) + timedelta(hours=hours - 3)
    record = replace(made_record([1], "1h", start=start), utc_offset=3600 * hours)
    require_fresh(record, 0, pd.Timedelta("3.5h"), None)
    with pytest.raises(InputError, match=r"allows 2\.5 hours"):
        require_fresh(record, 0, pd.Timedelta("2.5h"), None)


def test_a_replay_may_not_start_before_the_end_of_what_was_fitted():
    record = made_record([1, 2, 3])
    require_real_replay(gauge_of(record, "2001-01-02"), record, 1)
    require_real_replay(gauge_of(record), record, 0)
    with pytest.raises(InputError) as error:
        require_real_replay(gauge_of(record, "2001-01-02"), record, 0)
    assert str(error.value) == (
        "--at: Mirebeck was fitted on values up to 2001-01-02, so it knows what came after 2001-01-01. Give a time "
        "from 2001-01-02 on."
    )
