"""A weather file's times on the clock of the record."""

from dataclasses import replace

import pandas as pd
import pytest

from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.dates import read_dates
from hydrorun.stations.weather.clock import on_clock_of
from hydrorun.stations.weather.reader import read_weather
from tests.stations.weather.helpers import RAIN, record_with

DAILY = record_with({RAIN: [0, 50]})


def stamped(hour, utc_offset):
    return replace(DAILY, times=DAILY.times + pd.Timedelta(hours=hour), utc_offset=utc_offset)


def on_clock(record, cells, zone):
    return on_clock_of(record, read_dates([f"2001-{cell}" for cell in cells], None, "data", zone), zone)


@pytest.mark.parametrize(
    ("record", "cells", "zone"),
    [
        (DAILY, ["03-24 23:00Z", "03-25 22:00Z"], "Europe/Berlin"),
        (DAILY, ["03-25 00:00Z", "03-25 23:00Z"], "Europe/London"),
        (DAILY, ["03-25 00:30", "03-26 00:30"], "Europe/Berlin"),
        (DAILY, ["03-25 00:00Z", "03-26 00:00Z"], "America/Denver"),
        (DAILY, ["03-25 07:00Z", "03-26 07:00Z"], None),
        (DAILY, ["03-25 23:59", "03-26 23:59"], None),
        (stamped(0, 3600), ["03-24 23:00Z", "03-25 22:00Z"], None),
        (stamped(9, 36000), ["03-24 23:00Z", "03-25 23:00Z"], None),
        (stamped(23, 0), ["03-25 23:00Z", "03-26 23:00Z"], "Australia/Brisbane"),
    ],
)
def test_days_are_named_as_the_record_names_them_also_when_summer_time_starts(record, cells, zone):
    dates = on_clock(record, cells, zone)
    assert (dates.times.day.tolist(), dates.note) == ([25, 26], None)


@pytest.mark.parametrize(("clock", "shown"), [("22:00Z", "22:00 UTC"), ("14:00Z", "14:00 UTC"), ("23:00", "23:00")])
def test_days_that_may_be_the_next_midnight_draw_a_note_without_a_zone(clock, shown):
    assert on_clock(DAILY, [f"03-24 {clock}"], None).note.startswith(f"its days are stamped {shown}. If that is")


def test_hours_in_a_zone_draw_a_note_if_the_record_states_none():
    assert "river.csv states no time zone" in on_clock(record_with({}, "hourly"), ["03-24 06:00Z"], None).note


def test_an_archives_issue_times_move_with_its_valid_times(station):
    path = station("issued,valid,rain\n2001-06-01T22:00Z,2001-06-02T22:00Z,5\n", "wx.csv")
    archive = read_weather(path, DAILY, [], FileSpec(path=None, timezone="Europe/Berlin"), "future.archive")
    assert (archive.issued[0].day, archive.valid[0].day, archive.notes) == (2, 3, ())
