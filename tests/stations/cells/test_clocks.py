import re
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from hydrorun.stations.cells.clocks import CLOCK, guess_summer_time, is_all_midnight, offsets_in, read_clock
from tests.stations.cells.helpers import bad_cell, times_of
from tests.stations.parsing.helpers import refusal

PLACES = {
    "UTC": ("Z UT TU UTC GMT", ""),
    "Europe/London": ("GMT", "BST"),
    "Europe/Lisbon": ("WET", "WEST"),
    "Europe/Berlin": ("CET MEZ", "CEST MESZ"),
    "Europe/Athens": ("EET", "EEST"),
    "America/Sao_Paulo": ("BRT", "BRST"),
    "America/St_Johns": ("NST", "NDT"),
    "America/Halifax": ("AST", "ADT"),
    "America/New_York": ("EST", "EDT"),
    "America/Chicago": ("CST", "CDT"),
    "America/Denver": ("MST", "MDT"),
    "America/Los_Angeles": ("PST", "PDT"),
    "America/Anchorage": ("AKST", "AKDT"),
    "Pacific/Honolulu": ("HST", ""),
    "Pacific/Pago_Pago": ("SST", ""),
    "Pacific/Guam": ("GST", ""),
    "Australia/Perth": ("AWST", ""),
    "Australia/Adelaide": ("ACST", "ACDT"),
    "Australia/Sydney": ("AEST", "AEDT"),
    "Pacific/Auckland": ("NZST", "NZDT"),
}
"""The abbreviations of each place's standard time, and of its summer time."""
AUTUMN = times_of("2001-10-28 01:00", "2001-10-28 02:00", "2001-10-28 02:00", "2001-10-28 03:00")
"""In Paris, the clocks went back at 03:00."""


def clock(text):
    return read_clock(*re.fullmatch(CLOCK, text).groups(""))


def local_hours(zone, start, count):
    return pd.date_range(start, periods=count, freq="h", tz="UTC").tz_convert(zone).tz_localize(None)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        *[("0:00", 0), ("06h30", 23400), ("1:02:03", 3723), ("1:02:03.9", 3723), ("23:59:59", 86399)],
        *[("24:00", 86400), ("24:00:01", np.nan), ("1:60", np.nan), ("1:00:60", np.nan)],
        *[("12:30 AM", 1800), ("12:30 PM", 45000), ("1:00 a.m.", 3600), ("1:00p. m.", 46800), ("13:00 AM", 46800)],
    ],
)
def test_a_time_of_day_is_the_seconds_since_midnight(text, seconds):
    np.testing.assert_equal(tuple(clock(text)), (seconds, np.nan))


def test_no_time_at_all_is_midnight():
    assert read_clock("", "", "", "", "").seconds == 0


@pytest.mark.parametrize(
    ("zone", "hours"), [("+01:00", 1), ("-0330", -3.5), ("+5:45", 5.75), ("UTC-3", -3), ("GMT+10", 10), ("+00", 0)]
)
def test_an_offset_is_the_seconds_east(zone, hours):
    assert clock(f"06:00{zone}") == (21600, 3600 * hours)


@pytest.mark.parametrize("place", PLACES)
def test_each_abbreviation_agrees_with_the_time_zone_database(place):
    offsets = sorted(datetime(2015, month, 15, tzinfo=ZoneInfo(place)).utcoffset().total_seconds() for month in (1, 7))
    for names, offset in zip(PLACES[place], offsets, strict=True):
        for name in names.split():
            assert clock(f"06:00 {name}").utc_offset == offset


def test_one_time_of_day_is_enough_to_have_a_clock():
    assert is_all_midnight(times_of("2001-01-01", "2001-01-02"))
    assert not is_all_midnight(times_of("2001-01-01", "2001-01-02 00:00:01"))


def test_of_a_repeated_hour_the_earlier_reading_is_in_summer_time_whichever_way_the_file_runs():
    assert offsets_in(AUTUMN, "Europe/Paris", "data").tolist() == [7200, 7200, 3600, 3600]
    assert offsets_in(AUTUMN[::-1], "Europe/Paris", "data").tolist() == [3600, 3600, 7200, 7200]
    assert offsets_in(AUTUMN[1:3], "Europe/Paris", "data").tolist() == [7200, 3600]
    assert offsets_in(AUTUMN[:0:-1], "Europe/Paris", "data").tolist() == [3600, 3600, 7200]
    assert offsets_in(AUTUMN[2::-1], "Europe/Paris", "data").tolist() == [3600, 7200, 7200]


def test_a_skipped_hour_is_refused():
    bad = bad_cell(offsets_in, times_of("2001-03-25 01:00", "2001-03-25 02:30"), "Europe/Paris", "data")
    assert (bad.row, bad.problem) == (1, "this time does not exist in Europe/Paris. Check the time zone.")


@pytest.mark.parametrize("zone", ["Europe/Pariss", "Europe", "/Paris"])
def test_an_unknown_zone_is_refused(zone):
    message = f"data.timezone: '{zone}' is not a time zone. Write it like Europe/Paris."
    assert str(refusal(offsets_in, AUTUMN, zone, "data")) == message


@pytest.mark.parametrize(
    ("zone", "change"),
    [
        ("Europe/Berlin", "2015-10-25 01:00"),
        ("Europe/Lisbon", "2015-10-25 01:00"),
        ("Europe/Helsinki", "2015-10-25 01:00"),
        ("America/Denver", "2015-11-01 08:00"),
        ("Australia/Hobart", "2015-04-04 16:00"),
        ("America/Sao_Paulo", "2015-02-22 02:00"),
    ],
)
def test_summer_time_is_guessed_under_each_usual_rule(zone, change):
    times = local_hours(zone, pd.Timestamp(change) - pd.Timedelta(hours=4), 10)
    assert guess_summer_time(times).tolist() == [3600] * 4 + [0] * 6


def test_a_rule_under_which_a_time_does_not_exist_is_passed_over():
    times = times_of("2015-03-29 02:00").append(local_hours("America/Denver", "2015-11-01 04:00", 10))
    assert guess_summer_time(times).tolist() == [3600] * 5 + [0] * 6


@pytest.mark.parametrize(
    "times",
    [
        local_hours("UTC", "2015-10-24 21:00", 10),
        local_hours("Europe/Berlin", "2015-10-24 21:00", 9),
        local_hours("UTC", "2015-06-01", 20).repeat([2] + [1] * 19),
        pd.date_range("1990-01-01", periods=20).repeat([2] + [1] * 19),
    ],
    ids=["no repeat", "over a tenth repeated", "a repeat in June", "days"],
)
def test_nothing_is_guessed_where_no_change_of_clock_is_seen(times):
    assert guess_summer_time(times) is None
