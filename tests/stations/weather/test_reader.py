from dataclasses import replace

import numpy as np
import pytest

from hydrorun.core.errors import NoSuchFileError
from hydrorun.spec.data import FileSpec
from hydrorun.stations.columns import Column
from hydrorun.stations.weather.reader import read_weather
from tests.stations.cells.helpers import texts_of
from tests.stations.parsing.helpers import refusal
from tests.stations.weather.helpers import RAIN, TEMP, record_with

DAILY = record_with({RAIN: [0, 50, np.nan], TEMP: [1, 2, 3]})
HOURLY = record_with({RAIN: [0, 50]}, "hourly", utc_offset=3600)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Reads some lines as the file w.csv."""
    path = tmp_path_factory.mktemp("weather") / "w.csv"

    def read(*lines, record=DAILY, columns=(), **clock):
        path.write_text("\n".join(lines), encoding="utf-8")
        return read_weather(path, record, list(columns), FileSpec(path=None, **clock), "future.archive")

    return read


def values_of(forecasts):
    return {name: values.tolist() for name, values in forecasts.values.items()}


def test_an_archive_has_issue_times_valid_times_and_the_inputs_that_it_shares(read):
    lines = [
        "Valid,wind,Issued,Rain (mm/day),flow,temp",
        "2001-01-04,9,2001-01-03,1.5,9,-2",
        "2001-01-05,9,2001-01-03,2.5,9,-3",
        "2001-01-05,9,2001-01-04,3.5,9,-4",
    ]
    forecasts = read(*lines)
    assert texts_of(forecasts.issued) == ["2001-01-03", "2001-01-03", "2001-01-04"]
    assert texts_of(forecasts.valid) == ["2001-01-04", "2001-01-05", "2001-01-05"]
    assert values_of(forecasts) == {"rain": [1.5, 2.5, 3.5], "temp": [-2, -3, -4]}
    assert (forecasts.source.name, forecasts.notes) == ("w.csv", ())
    assert forecasts.source.content.decode().splitlines() == lines
    assert list(read(*lines, columns=["temp"]).values) == ["temp"]


@pytest.mark.parametrize(
    "lines",
    [["valid,rain", "2001-01-04,1"], ["id,day,rain", "20010203,2001-01-04,1"], ["rain,day", "1,20010104"]],
    ids=["plain", "beside a gauge's number", "as a number"],
)
def test_a_single_column_of_dates_has_no_issue_times(read, lines):
    forecasts = read(*lines)
    assert (forecasts.issued, texts_of(forecasts.valid)) == (None, ["2001-01-04"])


def test_a_date_with_two_points_is_no_number(read):
    assert texts_of(read("id,day,rain", "20010203,14.01.2001,1").valid) == ["2001-01-14"]


@pytest.mark.parametrize(("first", "second", "cell"), [("from", "to", "2001-01-04"), ("issued", "lead", "1")])
def test_other_columns_of_times_are_refused(read, first, second, cell):
    assert str(refusal(read, f"{first},{second},rain", f"2001-01-03,{cell},1")) == (
        f"w.csv: its columns are {first}, {second} and rain. Head the two columns "
        "of times issued and valid, or give a single column of the dates that are forecast."
    )


def test_an_absent_file_is_blamed_on_the_key_that_names_it(tmp_path):
    error = refusal(read_weather, tmp_path / "w.csv", DAILY, [], FileSpec(path=None), "--future")
    assert isinstance(error, NoSuchFileError)
    assert (error.key, error.finding) == ("--future", f"there is no file {tmp_path / 'w.csv'}.")


@pytest.mark.parametrize("cell", ["06-05-2001", "2001-06-05"])
def test_the_stations_date_format_serves_for_all_but_iso_dates(read, cell):
    assert texts_of(read("date,rain", f"{cell},1", date_format="%m-%d-%Y").valid) == ["2001-06-05"]


@pytest.mark.parametrize(("cell", "form"), [("2001156", "%Y%j"), ("2001/05/06", "%Y/%d/%m"), ("5Jun-2001", "%d%b-%Y")])
def test_a_date_is_iso_only_with_a_dash_after_its_year(read, cell, form):
    assert texts_of(read("date,rain", f"{cell},1", date_format=form).valid) == ["2001-06-05"]


@pytest.mark.parametrize(
    ("record", "cell", "keys", "valid"),
    [
        (HOURLY, "2001-01-01 06:00Z", {}, "2001-01-01T07:00:00"),
        (HOURLY, "2001-01-01 06:00+03:00", {}, "2001-01-01T04:00:00"),
        (HOURLY, "2001-07-01 06:00", {"timezone": "Europe/Paris"}, "2001-07-01T05:00:00"),
        (HOURLY, "2001-01-01 06:00", {}, "2001-01-01T06:00:00"),
        (replace(HOURLY, utc_offset=None), "2001-01-01 06:00Z", {}, "2001-01-01T06:00:00"),
        (replace(DAILY, utc_offset=-3600), "2001-01-04 00:00Z", {}, "2001-01-04"),
    ],
)
def test_times_are_put_on_the_clock_of_a_record_finer_than_days(read, record, cell, keys, valid):
    assert texts_of(read("date,rain", f"{cell},1", record=record, **keys).valid) == [valid]


def test_a_repeated_valid_time_is_not_taken_for_the_end_of_summer_time(read):
    rows = [f"2001-10-27 00:00,2001-10-28 {hour:02}:00,1" for hour in range(12)]
    forecasts = read("issued,valid,rain", *rows, "2001-10-27 01:00,2001-10-28 02:00,1", record=HOURLY)
    assert forecasts.valid.hour.tolist() == [*range(12), 2]


@pytest.mark.parametrize("cells", [["04/01/2001", "05/01/2001"], ["01.04.2001", "01.05.2001"]])
def test_dates_that_read_two_ways_are_taken_to_be_near_the_records_end(read, cells):
    assert texts_of(read("date,rain", *(f"{cell},1" for cell in cells)).valid) == ["2001-01-04", "2001-01-05"]


def test_near_means_within_twenty_steps_of_the_first_step_after_the_record(read):
    lines = ["date,rain", "03/02/2001,1", "04/02/2001,1"]  # 33 and 34 days after the start
    assert texts_of(read(*lines, record=record_with({RAIN: [0] * 14})).valid) == ["2001-02-03", "2001-02-04"]
    assert "cannot be read" in str(refusal(read, *lines, record=record_with({RAIN: [0] * 13})))


@pytest.mark.parametrize(
    ("record", "cell"),
    [
        (DAILY, "05/06/2001"),
        (record_with({RAIN: [0] * 16}), "01/02/2001"),
        (record_with({RAIN: [0] * 24}, "hourly"), "02/01/2001"),
    ],
    ids=["neither near", "both near", "hourly"],
)
def test_a_date_that_stays_uncertain_is_refused(read, record, cell):
    assert str(refusal(read, "day,rain", f"{cell},1", record=record)) == (
        f"w.csv, line 2: day is '{cell}', which cannot be read as one certain time. Write the times as "
        "2027-01-04 06:00."
    )


def test_a_bad_time_is_named_by_its_own_line_among_repeated_ones(read):
    rows = ["2001-01-03,2001-01-04,1", "2001-01-03,2001-01-05,1", "2001-01-34,2001-01-05,1"]
    assert str(refusal(read, "issued,valid,rain", *rows)).startswith("w.csv, line 4: issued is '2001-01-34'")


@pytest.mark.parametrize(
    ("step", "times", "line", "problem", "noun"),
    [
        (
            "daily",
            ["03", "04 00:00", "04 06:00", "04 12:00"],
            4,
            "the forecasts are finer than the daily record at 2001-01-04T06:00:00.",
            "day",
        ),
        ("daily", ["04", "07", "09"], 3, "the forecasts are 2 days or more apart, but the record is daily.", "day"),
        (
            "hourly",
            ["04 06:00", "04 07:00:01"],
            3,
            "2001-01-04T07:00:01 lies between two of the record's hourly steps.",
            "hour",
        ),
        ("weekly", ["08", "16"], 3, "2001-01-16 lies between two of the record's weekly steps.", "week"),
    ],
)
def test_forecasts_on_another_step_are_refused(read, step, times, line, problem, noun):
    error = refusal(read, "date,rain", *(f"2001-01-{time},1" for time in times), record=record_with({RAIN: [0]}, step))
    assert str(error) == (
        f"w.csv, line {line}: {problem} Give one value for each {noun}, summed or averaged as the record's are."
    )


@pytest.mark.parametrize(
    ("step", "times"),
    [("daily", ["01-07 09:00", "01-04 09:00", "01-05 09:00"]), ("monthly", ["02-15", "03-15"]), ("weekly", ["01-08"])],
)
def test_forecasts_may_have_a_gap_any_order_and_any_hour_of_a_day_or_day_of_a_month(read, step, times):
    forecasts = read("date,rain", *(f"2001-{time},1" for time in times), record=record_with({RAIN: [0]}, step))
    assert forecasts.valid.strftime("%m-%d").tolist() == [time[:5] for time in times]


def test_a_column_is_found_by_its_kind_with_a_note_and_a_chance_of_rain_is_passed_over(read):
    forecasts = read("date,rain chance,Precip,rain", ",,mm,%", "2001-01-04,90,1.5,80")
    assert (values_of(forecasts), forecasts.notes) == ({"rain": [1.5]}, ("w.csv: taking 'Precip' for rain.",))


def test_a_records_own_name_is_matched_by_kind_only_if_no_other_input_has_that_kind(read):
    upper, lower = replace(RAIN, name="P upper"), replace(RAIN, name="P lower")
    lines = ["date,rain", "2001-01-04,1.5"]
    assert values_of(read(*lines, record=record_with({upper: [0]}))) == {"P upper": [1.5]}
    assert values_of(read("date,rain,P upper", "2001-01-04,1,2", record=record_with({upper: [0]}))) == {"P upper": [2]}
    assert str(refusal(read, *lines, record=record_with({upper: [0], lower: [0]}))) == (
        "w.csv shares no column with river.csv. Head the forecasts P upper or P lower."
    )


def test_a_record_without_readable_inputs_shares_nothing(read):
    record = replace(DAILY, observed={"flow": DAILY.observed["flow"]})
    assert str(refusal(read, "date,rain", "2001-01-04,1", record=record)) == (
        "w.csv shares no column with river.csv. Head the forecasts an input, of which it has none."
    )


def test_a_wanted_column_that_is_absent_or_unclear_is_refused(read):
    assert str(refusal(read, "date,P1,P2", "2001-01-04,1,2", columns=["rain", "temp"])) == (
        "w.csv has no column 'rain'; it has date, P1 and P2. Add the column, or rename one."
    )


@pytest.mark.parametrize("top", [["date,rain (in)"], ["date,rain", ",inches"]])
def test_another_unit_is_refused(read, top):
    error = refusal(read, *top, "2001-01-04,1")
    assert str(error) == "w.csv: rain is in in, but the record has it in mm. Convert the values."


@pytest.mark.parametrize(
    ("own", "unit", "is_noted"),
    [(None, "°F", True), ("degrees", "°F", True), ("°F", "°F", False), (None, "°C", False), (None, "mm/day", False)],
)
def test_an_unusual_unit_is_noted_if_the_record_states_none(read, own, unit, is_noted):
    forecasts = read(f"date,temp ({unit})", "2001-01-04,1", record=record_with({Column("temp", "temp", own): [0]}))
    note = (
        "w.csv has temp in °F, and the record states no unit that is known. Unless the record is in °F too, this is "
        "wrong: convert the forecasts."
    )
    assert forecasts.notes == ((note,) if is_noted else ())


def test_gaps_and_codes_are_missing_and_rain_just_below_zero_is_zero(read):
    cells = ["1,5", "-9", "", "-999", "-0,5", "-98"]
    forecasts = read("date;rain", *(f"2001-01-0{day};{cell}" for day, cell in enumerate(cells, start=1)))
    np.testing.assert_array_equal(forecasts.values["rain"], [1.5, np.nan, np.nan, np.nan, 0, np.nan])


@pytest.mark.parametrize("cell", ["-0.51", "-10", "-90"])
def test_rain_more_than_a_hundredth_of_the_highest_below_zero_is_refused(read, cell):
    error = refusal(read, "date,rain", "2001-01-04,1", f"2001-01-05,{cell}")
    assert str(error) == f"w.csv, line 3: rain is {cell}, below 0. Correct it, or leave the cell empty."


def test_a_record_without_rain_allows_none_below_zero(read):
    assert "below 0" in str(refusal(read, "date,rain", "2001-01-04,-0.0015", record=record_with({RAIN: [np.nan]})))


def test_a_word_is_refused_and_shortened(read):
    assert str(refusal(read, "date,rain", "2001-01-04,1", f"2001-01-05,{'w' * 41}")) == (
        f"w.csv, line 3: rain is '{'w' * 40}', which is not a usable number. Correct it, or leave the cell empty."
    )


@pytest.mark.parametrize(
    ("headings", "issued", "which"),
    [("valid", "", ""), ("issued,valid", "2001-01-03,", " in the forecast issued 2001-01-03")],
)
def test_a_time_may_be_repeated_only_with_the_same_value_or_none(read, headings, issued, which):
    lines = [f"{headings},rain", *(f"{issued}2001-01-04,{cell}" for cell in ("", "1.5", "1.5", "2"))]
    np.testing.assert_array_equal(read(*lines[:-1]).values["rain"], [np.nan, 1.5, 1.5])
    assert str(refusal(read, *lines)) == (
        f"w.csv, line 5: 2001-01-04 appears twice{which}, with rain 1.5 and 2. Remove one of the rows; for an "
        "ensemble, give its mean."
    )
