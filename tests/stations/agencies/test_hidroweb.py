import pytest

from hydrorun.stations.agencies.hidroweb import hidroweb
from tests.records import record_of
from tests.stations.parsing.helpers import numbers_of, sheet_of

DAYS = range(1, 32)
VALUES = [str(100 + day) for day in DAYS]


def heading(stem="Vazao", more="", statuses=False):
    names = [f"{stem}{day:02}" for day in DAYS] + [f"{stem}{day:02}Status" for day in DAYS if statuses]
    return f"EstacaoCodigo,NivelConsistencia,Data,{more}" + ",".join(names)


def row(start="7,2,01/03/2001", values=VALUES, flags=()):
    return ",".join([start, *values, *flags])


def rewritten(*lines, separator=";"):
    sheet = sheet_of(*lines, separator=separator)
    assert hidroweb(sheet) is True
    return sheet


@pytest.mark.parametrize(
    ("stem", "name", "unit", "fourth"),
    [
        ("Vazao", "flow", "m³/s", "below-gauge"),
        ("Cota", "level", "cm", "below-gauge"),
        ("Chuva", "rain", "mm", "accumulated"),
    ],
)
def test_each_quantity_has_its_unit_and_its_legend(stem, name, unit, fourth):
    sheet = rewritten("Title", heading(stem, "Maxima,"), row("7,2,15/03/2001,999"))
    assert sheet.rows == [
        (2, [f"# {name} ({unit})"]),
        (2, ["station", "date", *(f"{name}{day}" for day in DAYS)]),
        (3, ["7", "2001-03-01", *VALUES]),
    ]
    assert sheet.legend == {"0": "", "1": "", "2": "estimated", "3": "doubtful", "4": fourth, "raw": "raw"}
    assert sheet.notes == []


def test_each_day_keeps_its_status_and_a_raw_month_is_marked_as_such():
    flags = ["2", "3", *[""] * 28, "4"]
    sheet = rewritten(heading(statuses=True), row(flags=flags), row("7,1,01/04/2001", flags=flags))
    headings, checked, raw = (cells[33:] for _, cells in sheet.rows[1:])
    assert headings == [f"status{day}" for day in DAYS]
    assert checked == flags
    assert raw == ["2 raw", "3 raw", *["raw"] * 28, "4 raw"]


@pytest.mark.parametrize(("meaning", "day"), [("estimated", 2), ("doubtful", 3), ("below-gauge", 4)])
def test_excluding_a_meaning_leaves_out_the_day_with_that_status(station, meaning, day):
    path = station("\n".join([heading(statuses=True), row(flags=["1", "2", "3", "4", *["1"] * 27])]))
    record = record_of(path, exclude=[meaning])
    assert record.times[~(record.observed["flow"] > 0)].day.tolist() == [day]


def test_a_checked_month_outranks_a_raw_one_of_the_same_station_only():
    starts = ["7,1,01/03/2001", "7,2,01/03/2001", "7,1,01/03/2001", "8,1,01/03/2001", "7,1,01/04/2001"]
    sheet = rewritten(heading(), *map(row, starts))
    assert numbers_of(sheet)[2:] == [3, 5, 6]
    assert sheet.notes == ["a.csv: 2 rows give way to checked or daily values for the same month."]


def test_daily_means_outrank_readings_but_not_a_checked_month():
    starts = ["7,2,01/03/2001,0", "7,2,01/03/2001,1", "7,1,01/04/2001,1", "7,2,01/04/2001,0"]
    assert numbers_of(rewritten(heading("Cota", "MediaDiaria,"), *map(row, starts)))[2:] == [3, 5]


def test_the_first_three_headings_are_needed():
    assert hidroweb(sheet_of(heading().replace("NivelConsistencia,", ""), row())) is False


def test_a_row_needs_a_month_and_keeps_a_date_in_another_form():
    sheet = rewritten(heading(), "7,2", "7,2,2001-03-01", "7,2,March")
    assert [cells for _, cells in sheet.rows[2:]] == [["7", "2001-03-01", *[""] * 31], ["7", "March", *[""] * 31]]


@pytest.mark.parametrize(
    ("separator", "line", "decimal"),
    [
        (";", row(), ","),
        (";", row("7,2,01.03.2001"), ","),
        (";", row(values=["1.5", *VALUES[1:]]), None),
        (",", row(), None),
    ],
    ids=["semicolons", "points in the date", "a point in a value", "commas"],
)
def test_the_decimal_mark_is_a_comma_unless_the_file_shows_otherwise(separator, line, decimal):
    assert rewritten(heading(), line, separator=separator).decimal == decimal


@pytest.mark.parametrize("days", ["Vazao01", "Vazao31", "Maxima"])
def test_a_file_without_all_the_days_is_not_taken(days):
    assert hidroweb(sheet_of(f"EstacaoCodigo,NivelConsistencia,Data,{days}")) is False
