"""The weather forecast that a forecast is issued with."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.operation import latest_weather
from hydrorun.operation.latest_record import Latest
from hydrorun.operation.latest_weather import coming_weather, read_forecasts, weather_cautions
from hydrorun.stations.record import Source, WeatherForecasts
from tests.forecasting.helpers import assert_equal, spec_of
from tests.operation.helpers import RAMP, gauge_of, ramp_forecaster

TODAY = RAMP.first(10)
"""It ends on 2001-01-10. Its rain lies between 0 and 4."""


@pytest.fixture(scope="module")
def forecaster():
    return ramp_forecaster(future=["rain"], horizons=[1, 2])


def issued_on(day, rain, name="wx.csv", notes=()):
    """A forecast from a day of January for the days after it."""
    valid = pd.date_range(f"2001-01-{day + 1}", periods=len(rain))
    issued = pd.DatetimeIndex([f"2001-01-{day}"] * len(rain))
    return WeatherForecasts(issued, valid, {"rain": np.array(rain, float)}, Source(name, b""), notes)


def cautions_for(forecaster, *weather, was_given=True):
    record = replace(TODAY, weather=weather)
    forecasts = forecaster.forecasts(record, np.array([9]), coming_weather(forecaster, record, was_given))
    return [
        (each.note, each.warning, each.horizons) for each in weather_cautions(forecaster, record, forecasts, was_given)
    ]


@pytest.mark.parametrize(("was_given", "expected"), [(True, [3, None]), (False, [3, 2])])
def test_the_archive_does_not_cover_for_a_file_that_was_given(forecaster, was_given, expected):
    record = replace(TODAY, weather=(issued_on(10, [1, 2]), issued_on(10, [3])))
    assert_equal(coming_weather(forecaster, record, was_given)["rain"], [expected])


WANTED = "Give a forecast for each day from 2001-01-11 to 2001-01-12."
BOTH = "So t+1 and t+2 are forecast from past values only."


@pytest.mark.parametrize(
    ("given", "warning", "horizons"),
    [
        (
            issued_on(9, [1]),
            f"is stale: it ends at 2001-01-10, and the issue time is 2001-01-10. {BOTH} {WANTED}",
            (1, 2),
        ),
        (
            issued_on(8, [1] * 4),
            f"is stale: its newest forecast by 2001-01-10 is 2 days old. {BOTH} {WANTED} "
            "future.max_age allows older ones.",
            (1, 2),
        ),
        (
            issued_on(11, [1]),
            f"was issued at 2001-01-11, after the issue time, 2001-01-10. {BOTH} Under issued, write the last observed "
            "step; or give only dates and values.",
            (1, 2),
        ),
        (
            issued_on(9, [1, 1]),
            f"is short: it has no rain for 2001-01-12. So t+2 is forecast from past values only. {WANTED}",
            (2,),
        ),
        (issued_on(10, [None, 1]), f"is short: it has no rain for 2001-01-11. {BOTH} {WANTED}", (1, 2)),
    ],
)
def test_a_file_that_leaves_a_horizon_without_weather_is_told_why(forecaster, given, warning, horizons):
    archive = issued_on(1, [1], "archive.csv")
    assert cautions_for(forecaster, archive, given) == [("no weather forecast", f"wx.csv {warning}", horizons)]


def test_without_a_file_one_is_asked_for_and_only_a_given_files_notes_are_repeated(forecaster):
    warning = f"No weather forecast is at hand for rain. {BOTH} Give one with --future."
    assert cautions_for(forecaster, was_given=False) == [("no weather forecast", warning, (1, 2))]
    noted = issued_on(10, [1, 1], notes=("Dates were read day first.",))
    assert cautions_for(forecaster, issued_on(1, [1]), noted) == [("check the weather file", noted.notes[0], None)]
    assert cautions_for(forecaster, noted, was_given=False) == []


def test_plain_dates_count_as_issued_at_the_issue_time_after_the_runs_archive(station):
    archive = station("issued,valid,rain\n2001-01-01,2001-01-02,7\n2001-01-01,2001-01-03,7\n", "archive.csv")
    spec, given = (
        spec_of(future={"columns": ["rain"], "archive": archive}),
        station("date,rain\n2001-01-10,1\n2001-01-11,2\n"),
    )
    record = read_forecasts(gauge_of(TODAY), spec, Latest(TODAY, TODAY, spec.data), given, 8)
    assert [each.values["rain"].tolist() for each in record.weather] == [[7, 7], [1, 2]]
    assert record.weather[1].issued.tolist() == [pd.Timestamp("2001-01-09")] * 2


def given_as(path):
    spec = spec_of(future=["rain"])
    return read_forecasts(gauge_of(TODAY), spec, Latest(TODAY, TODAY, spec.data), path, 9).weather[-1]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "is empty"),
        ("\ufeff \n,\n", "is empty"),
        ("\0\0\0", "is empty"),
        ("date,rain\n", "has no rows of values"),
        ("lat,lon\n52.5,13.4\n\ntime,rain_24h\n", "has no rows of values"),
        ("<html>\n503</html>", "is a web page, XML or JSON, and not a table"),
    ],
)
def test_what_a_failed_download_leaves_counts_as_no_weather_and_is_named_with_its_folder(
    forecaster, tmp_path, text, fault
):
    path = tmp_path / "river.csv"
    path.write_text(text, encoding="utf-8")
    warning = f"{path.relative_to(tmp_path.parent)} {fault}. Fetch the weather again, as CSV. {BOTH}"
    assert cautions_for(forecaster, given_as(path)) == [("no weather forecast", warning, (1, 2))]


def test_values_whose_dates_cannot_be_read_are_still_refused(station):
    with pytest.raises(InputError, match="has a date beside a value"):
        given_as(station("day,rain\nMon,1\nTue,2\n", "wx.csv"))


@pytest.mark.parametrize(
    ("first", "notes"), [(9, []), (8, ["wx.csv starts at 2001-01-08, 2 days before the issue time"])]
)
def test_plain_dates_that_start_well_before_the_issue_time_may_be_an_old_forecast(station, first, notes):
    path = station(pd.DataFrame({"date": pd.date_range(f"2001-01-{first}", periods=5), "rain": 1}), "wx.csv")
    assert [note.partition(", so")[0] for note in given_as(path).notes] == notes


def test_only_entries_for_later_steps_are_compared_with_the_record():
    given = replace(issued_on(4, [1, 2, 3]), issued=pd.DatetimeIndex(["2001-01-06"] * 3))
    assert latest_weather._only_ahead(given, TODAY).values["rain"].tolist() == [3]


@pytest.mark.parametrize(
    ("own", "in_spec", "newest", "expected"),
    [("mm", "in", "cm", "mm"), (None, "inches", "cm", "in"), (None, None, "cm", "cm")],
)
def test_the_weathers_unit_is_the_runs_files_or_else_the_specs_or_the_latest_files(own, in_spec, newest, expected):
    known, latest = (
        replace(TODAY, columns={**TODAY.columns, "rain": replace(TODAY.columns["rain"], unit=each)})
        for each in (own, newest)
    )
    spec = spec_of(data={"path": "river.csv", "units": {"rain": in_spec} if in_spec else {}})
    assert latest_weather._columns_with_units(spec, Latest(latest, known, spec.data))["rain"].unit == expected
