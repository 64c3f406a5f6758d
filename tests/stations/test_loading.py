"""From files to a record: resampling, joining, labelling and filling."""

import numpy as np
import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.spec.data import DataSpec
from hydrorun.stations.loading import fill_limits, in_season, load_record
from tests.records import record_of, river, series
from tests.stations.builders import listing, record_with, refusal


@pytest.mark.parametrize(
    ("freq", "resample", "rule"),
    [("15min", "hourly", "h"), ("h", "daily", "D"), ("D", "weekly", "W-MON"), ("D", "monthly", "MS")],
)
def test_resampling_matches_pandas_and_drops_partial_periods(station, freq, resample, rule):
    frame = river(702, freq)[3:]
    record = record_of(station(frame), resample=resample)
    periods = frame.assign(last=frame["date"]).resample(rule, on="date", closed="left", label="left")
    expected = periods.agg({"flow": "mean", "rain": "sum", "last": "max"})[1:-1]
    assert record.times.tolist() == expected.index.tolist()
    assert record.issued.tolist() == expected["last"].tolist()
    np.testing.assert_allclose(record.observed["flow"], expected["flow"])
    np.testing.assert_allclose(record.observed["rain"], expected["rain"])


def test_a_period_with_missing_readings_needs_coverage(station):
    path = station(series(np.arange(21.0), rain=np.ones(21), snow=np.ones(21)).drop(index=7))
    strict = record_of(path, resample="weekly")
    np.testing.assert_array_equal(strict.observed["flow"], [3, np.nan, 17])
    assert "data.coverage" in strict.notes[0]
    lenient = record_of(path, resample="weekly", coverage=0.8, totals=["snow"])
    assert [lenient.observed[name][1] for name in ("flow", "rain", "snow")] == [10.5, 1, 7]


def test_start_and_end_take_in_whole_days(station):
    record = record_of(station(river(100, "h")), start="2001-01-02", end="2001-01-03")
    assert (record.times[0], len(record)) == (pd.Timestamp("2001-01-02"), 48)


def test_gaps_are_filled_from_the_past_and_only_where_asked(station):
    gappy = [np.nan, 1, np.nan, np.nan, np.nan, 5]
    path = station(series(gappy, rain=gappy))
    np.testing.assert_array_equal(record_of(path).inputs("flow"), gappy)
    record = record_of(path, fill=2)
    np.testing.assert_array_equal(record.inputs("flow"), [np.nan, 1, 1, 1, np.nan, 5])
    np.testing.assert_array_equal(record.inputs("rain"), [np.nan, 1, 0, 0, np.nan, 5])
    np.testing.assert_array_equal(record.observed["flow"], gappy)
    np.testing.assert_array_equal(record_of(path, fill={"rain": 1}).inputs("flow"), gappy)


def test_stations_are_joined_on_time_not_on_row(station):
    other = series(np.arange(10.0)).rename(columns={"flow": "Q"})[2:].drop(index=4)
    join = [{"path": station(other[::-1], "up.csv"), "columns": {"upstream": "Q"}}]
    record = record_of(station(river(7)), join=join)
    assert record.target == "flow"
    np.testing.assert_array_equal(record.observed["upstream"], [np.nan, np.nan, 2, 3, np.nan, 5, 6])


def test_a_join_of_an_hourly_station_moves_the_issue_time_to_its_last_reading(station):
    gauge = station(series(np.ones(120), "h").rename(columns={"flow": "P"}), "gauge.csv")
    record = record_of(
        station(series(np.arange(5.0))), resample="daily", join=[{"path": gauge, "columns": {"wet": "P"}}]
    )
    assert record.observed["wet"].tolist() == [24] * 5
    assert record.issued[0] == pd.Timestamp("2001-01-01 23:00")


def test_a_join_across_time_zones(station):
    frame = series(np.arange(10.0), "h")
    east = station(frame.to_csv(index=False, date_format="%Y-%m-%d %H:%M+02:00"), "east.csv")
    utc = station(frame.to_csv(index=False, date_format="%Y-%m-%d %H:%MZ"))
    assert record_of(utc, join=[{"path": east, "columns": {"east": "flow"}}]).observed["east"][0] == 2


@pytest.mark.parametrize(
    ("other", "keys", "expected"),
    [
        (river(50), {}, "both have a column 'flow'"),
        (river(50), {"columns": {"up": "level"}}, "up.csv has no column 'level'"),
        (river(50, "h"), {"columns": {"up": "flow"}}, "up.csv is hourly but river.csv is daily"),
        (river(90)[60:], {"columns": {"up": "flow"}}, "no time in common"),
    ],
)
def test_faults_of_a_join(station, other, keys, expected):
    with pytest.raises(InputError, match=expected):
        record_of(station(river(50)), join=[{"path": station(other, "up.csv"), **keys}])


def test_a_record_cannot_be_made_finer(station):
    with pytest.raises(InputError, match="is monthly, which does not divide into daily"):
        record_of(station(river(50, "MS")), resample="daily")


def test_a_summed_rate_is_relabelled(station):
    record = record_of(station(), resample="monthly", units={"rain": "mm/day", "flow": "mm/day"})
    assert [column.unit for column in record.columns.values()] == ["mm/day", "mm"]


def test_a_unit_in_the_spec_is_a_label_and_one_that_contradicts_the_file_is_noted(station):
    path = station("date,Q (cfs),H (m),rain (in),snow,melt (mm)\n2001-01-01,1,2,3,4,5\n2001-01-02,2,3,4,5,6\n")
    record = record_of(path, units={"flow": "cumecs", "H": "hands", "rain": "mm", "snow": "cm", "melt": "mm/day"})
    assert [column.unit for column in record.columns.values()] == ["m³/s", "hands", "mm", "cm", "mm/day"]
    assert record.observed["Q"].tolist() == [1, 2]
    assert record.notes == (
        "river.csv has Q in ft³/s, but data.units calls it cumecs. That changes the label, and not the values. Unless "
        "the file is wrong, remove the key.",
    )


def test_a_rate_that_is_not_resampled_keeps_its_label(station):
    assert record_of(station(river(3)), units={"rain": "mm/day"}).columns["rain"].unit == "mm/day"


def test_a_total_that_no_file_has_is_refused(station):
    error = refusal(record_of, station(river(3)), totals=["snow"])
    assert str(error) == "data.totals: river.csv has no column 'snow'. Use one of: flow or rain."


def test_a_record_ends_with_its_main_file_unless_asked_to_go_on(station):
    spec = DataSpec(path=station(series([1.5, 2.5])), join=[station(river(4)[["date", "rain"]], "rain.csv")])
    assert listing(load_record(spec).observed["flow"]) == [1.5, 2.5]
    assert listing(load_record(spec, to_last_file=True).observed["flow"]) == [1.5, 2.5, None, None]


def test_a_file_that_states_its_offset_is_put_on_the_clock_that_is_asked_for(station):
    spec = DataSpec(path=station("date,flow\n2001-01-01 00:00Z,1\n2001-01-01 01:00Z,2\n"))
    assert load_record(spec, utc_offset=7200).times[0] == pd.Timestamp("2001-01-01 02:00")


def test_a_generated_record_needs_no_file():
    assert len(load_record(DataSpec(generate={"length": 5}))) == 5


def test_months_out_of_season_become_gaps():
    record = record_with({"flow": [1, 2, 3]}, "monthly")
    assert in_season(record, None) is record
    assert listing(in_season(record, [2, 9]).observed["flow"]) == [None, 2, None]
    assert str(refusal(in_season, record, [9])) == (
        "data.months: a.csv has no steps in these months. Name others, or remove the key."
    )


def test_a_limit_on_filling_is_for_every_column_or_for_those_that_are_named():
    record = record_with({"Q": [1], "rain": [1]})
    assert fill_limits(record, 2) == {"Q": 2, "rain": 2}
    assert fill_limits(record, {"flow": 3}) == {"Q": 3}
    assert refusal(fill_limits, record, {"snow": 3}).key == "data.fill.snow"


def test_another_spelling_of_the_files_own_unit_is_no_contradiction(station):
    path = station("date,Q (m3/s),melt (mm)\n2001-01-01,1,2\n2001-01-02,2,3\n")
    assert record_of(path, units={"flow": "m3/s", "melt": "mm/d"}).notes == ()
