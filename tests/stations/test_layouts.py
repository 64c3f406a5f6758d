"""Tables that are not one date and its values a row. Every file is written here, from one known series."""

import calendar

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrorun.core.errors import InputError
from hydrorun.stations.reading.irregular import period_values
from hydrorun.stations.step import Step
from tests.records import record_of, river, series
from tests.stations.test_formats import DAYS, assert_reads_as, by_month, lines

HOURS = river(24 * 30, "h")[["date", "flow"]]
DAY_HEADINGS = ",".join(map(str, range(1, 32)))


def by_day(headings, prefix="{t:%Y-%m-%d}", flag=""):
    days = zip(HOURS["date"][::24], HOURS["flow"].to_numpy().reshape(-1, 24), strict=True)
    return headings + "\n" + "".join(prefix.format(t=t) + "".join(f",{q}{flag}" for q in row) + "\n" for t, row in days)


def numbered(form, numbers):
    return "".join("," + form.format(number) for number in numbers)


@pytest.mark.parametrize(
    ("content", "first_hour"),
    [
        (by_day("date" + numbered("{}時,", range(1, 25)), flag=", "), 1),
        (by_day("date" + numbered("H{:02}", range(24))), 0),
        (by_day("date" + numbered("{}", range(1, 25))), 1),
        (by_day("date" + numbered("Q{}", range(1, 25))), 1),
        (by_day("date" + numbered("{:02}:00", [*range(1, 24), 0])), 1),
        (by_day("year,month,day" + numbered("{}h", range(24)), "{t.year},{t.month},{t.day}"), 0),
    ],
    ids=lambda value: str(value)[:24],
)
def test_hours_across(station, content, first_hour):
    assert_reads_as(record_of(station(content)), HOURS.assign(date=HOURS["date"] + pd.Timedelta(hours=first_hour)))


@pytest.mark.parametrize("count", [24, 31])
def test_numbered_gauges_are_not_hours_or_days(station, count):
    gauges = {f"S{i}": river(90, seed=i)["flow"] * i for i in range(1, count + 1)}
    path = station(DAYS[["date"]].assign(**gauges))
    with pytest.raises(InputError, match="Set this key to S1, S2"):
        record_of(path)
    assert_reads_as(record_of(path, target="S3"), DAYS.assign(flow=gauges["S3"].to_numpy().astype(str).astype(float)))


def test_local_midnights_that_are_stamped_in_utc(station):
    rows = lines("{t:%Y-%m-%dT%H:%MZ},{q}", DAYS.assign(date=DAYS["date"] - pd.Timedelta(hours=7)))
    assert_reads_as(record_of(station("Timestamp (UTC+07:00),flow\n" + rows)), DAYS)
    assert "named a day early: set data.timezone" in record_of(station("Timestamp,flow\n" + rows)).notes[0]
    assert_reads_as(record_of(station("Timestamp,flow\n" + rows), timezone="Asia/Bangkok"), DAYS)


def test_another_agencys_kisters_export_has_neither_rain_nor_the_bureaus_codes(station):
    top = "#ts_shortname;WEB.Cmd.P-Continuous\n#ts_unitsymbol;m\n#Timestamp;Value;Quality Code\n"
    record = record_of(station(top + lines("{t:%Y-%m-%d}T00:00:00.000Z;{q};90")))
    assert (record.target, record.flags["level"][0].meaning) == ("level", None)


def test_times_of_six_digits_and_two_columns_of_flags(station):
    rows = lines("{t:%Y%m%d} {t:%H%M%S} 0.5 1 {q} 1", HOURS)
    assert_reads_as(record_of(station("DATE TIME COR.LEVEL QUA COR.FLOW QUA\n" + rows)), HOURS)


def test_a_rare_unit_stays_in_the_name_that_stored_runs_know(station):
    record = record_of(station(DAYS.rename(columns={"flow": "Level (mAOD)"})))
    assert (record.target, record.columns[record.target].unit) == ("Level (mAOD)", "m")


def test_unknown_times_across_are_not_offered_as_targets(station):
    rows = HOURS["flow"].rolling(6, min_periods=1).mean().to_numpy().reshape(-1, 6)
    path = station(series(rows[:, 0]).drop(columns="flow").assign(**dict(zip("abcefg", rows.T, strict=True))))
    with pytest.raises(InputError, match="successive times within each day") as caught:
        record_of(path)
    assert caught.value.settings is None


LAYOUTS = {
    "a year on its own line": f"Month,{DAY_HEADINGS}\nYear 2001\n" + by_month("{t:%b}", ","),
    "the same above month and day": "month,day,flow\n2001\n" + lines("{t.month},{t.day},{q}"),
    "a year in its first row only": "year,month,day,flow\n2001" + lines(",{t.month},{t.day},{q}"),
    "a stray total under the days": f"month,{DAY_HEADINGS},peak\n" + by_month("{t:%b %Y}", ",") + "," * 32 + "0\n",
    "days from right to left": "\n".join(
        ",".join(line.split(",")[::-1])
        for line in (f"month,{DAY_HEADINGS}\n" + by_month("{t:%b %Y}", ",")).splitlines()
    ),
    "a column of units under a heading": "date,sensor,value,units\n" + lines("{t:%Y-%m-%d},20,{q},CMS"),
    "a station's number beside the year": "Year,2001\nStation,2004\nArea: 1932 km2\nmonth,day,flow\n"
    + lines("{t.month},{t.day},{q}"),
    "facts with years above dates in pieces": "the first line of facts here\n2002 10 1 2003 12 31 457\n"
    + "<TAG>\n" * 6
    + lines("{t:%Y %m %d} {q}"),
    "Time above the flows": "Date,Time,Flow,Rain\n" + lines("{t:%Y-%m-%d} 00:00,{q},0.5"),
    "Station above the dates": "Station,Date,Flow,Rain\n" + lines("{t:%Y-%m-%d},{q},0.5"),
    "two words for one column": "Date Mean Flow Rain\n" + lines("{t:%Y-%m-%d} {q} 0.5"),
    "days stamped either side of midnight": DAYS.assign(
        date=DAYS["date"] - pd.to_timedelta((DAYS.index % 7 == 3) * 1, unit="s")
    ).to_csv(index=False),
    "an extra last heading": "Date;Value;Discharge (m3/s)\n" + lines("{t:%Y-%m-%d};{q}"),
    "an extra first heading": "Discharge (m3/s),Date,Value\n" + lines("{t:%Y-%m-%d},{q}"),
    "an extra heading after a flag": "Date,Mire,Quality,Flow [m3/s]\n" + lines("{t:%Y-%m-%d},{q},good"),
    "a unit as a heading of its own": "Date Flow (m3/s)\n" + lines("{t:%Y-%m-%d} {q}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(station, layout):
    record = record_of(station(LAYOUTS[layout]))
    assert_reads_as(record, DAYS)
    assert record.columns[record.target].unit == ("m³/s" if "heading" in layout else None)


def test_months_that_start_again_under_one_year_are_refused(station):
    rows = lines("{t.month},{t.day},{q}", DAYS.assign(date=DAYS["date"] - pd.Timedelta(days=40)))
    with pytest.raises(InputError, match="line 43: the months start again"):
        record_of(station("month,day,flow\n2001\n" + rows))


def test_months_counted_from_november_are_not_taken_for_the_calendars(station):
    days = series(np.arange(120.0)).assign(date=pd.date_range("2000-11-01", periods=120))
    rows = "".join(f"2001 {(t.month + 1) % 12 + 1} {t.day} {q}\n" for t, q in days.to_numpy())
    with pytest.raises(InputError, match="start of a water year"):
        record_of(station(rows))


def test_flows_that_look_like_years(station):
    flows = np.round(2150 - 6.0 * np.arange(90) ** 1.1)
    rows = "".join(f"{36892 + i},{q:g}\n" for i, q in enumerate(flows))
    assert_reads_as(record_of(station("日期,虚构站\n" + rows)), DAYS.assign(flow=flows))


@pytest.mark.parametrize("separator", ",\t")
def test_monthly_flows_that_look_like_years_under_their_year(station, separator):
    months = river(36, "MS")[["date"]].assign(flow=1790.0 + 11 * np.arange(36))
    rows = (f"{t.year}\n" * (t.month == 1) + f"{t:%b}{separator}{q:g}\n" for t, q in months.to_numpy())
    assert_reads_as(record_of(station("".join(rows))), months)


def test_a_few_rows_with_a_year_are_not_taken_for_the_record(station):
    rows = "".join(
        f"{t.year if t.month == 12 else f'{t:%b}'},{q}\n" for t, q in river(48, "MS")[["date", "flow"]].to_numpy()
    )
    with pytest.raises(InputError, match=r"river\.csv"):
        record_of(station("month,flow\n" + rows))


def test_a_yearbook_takes_no_station_number_for_its_year(station):
    table = DAYS.assign(day=DAYS["date"].dt.day, month=DAYS["date"].dt.month).pivot(
        index="day", columns="month", values="flow"
    )
    table = table.reindex(columns=range(1, 13)).set_axis(calendar.month_abbr[1:], axis=1)
    record = record_of(station("2001\nCatchment area,2020\n" + table.to_csv()), end="2001-03")
    assert_reads_as(record, DAYS)


def test_a_remark_beside_a_table_is_no_column(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Mire", None, "Mean flow", "Please forecast the flow"])
    for i, row in enumerate(DAYS.to_numpy().tolist()):
        book.active.append([*row, None, *([7.2, "(in cumecs)"] if i == 0 else [])])
    book.save(tmp_path / "a.xlsx")
    assert_reads_as(record_of(tmp_path / "a.xlsx"), DAYS)


def test_months_that_a_spreadsheet_made_days_of_january(station):
    months = river(48, "MS")[["date", "flow"]]
    assert_reads_as(record_of(station(months.to_csv(index=False, date_format="%Y-%d-%m"))), months)


@pytest.mark.parametrize(
    ("stamps", "starts"),
    [((1, 11, 21),) * 2, ((10, 20, 0), (1, 11, 21)), ((5, 15, 25), (1, 11, 21)), ((1, 16),) * 2, ((1, 15), (1, 16)),
     ((15, 0), (1, 16))],
)  # fmt: skip
def test_parts_of_months(station, stamps, starts):
    days = pd.date_range("2001-01-01", "2003-12-31")
    stamped = days[days.day.isin(stamps) | (days.is_month_end & (0 in stamps))]
    frame = pd.DataFrame({"date": stamped, "flow": np.arange(len(stamped)) + 1.0})
    record = record_of(station(frame))
    assert_reads_as(record, frame.assign(date=days[days.day.isin(starts)]))
    assert Step.parse(str(record.step)) == record.step


def test_dekads_by_number_and_by_resampling_and_their_months(station):
    days = river(730)
    dekads = record_of(station(days), resample="dekadal")
    assert dekads.observed["flow"][5] == pytest.approx(days["flow"][51:59].mean())  # 21 to 28 February
    values = zip(dekads.times, dekads.observed["flow"], dekads.observed["rain"], strict=True)
    rows = "".join(f"{t.year},{t.month},{t.day // 10 + 1},{flow},{rain}\n" for t, flow, rain in values)
    path = station("year,month,dekad,flow,rain\n" + rows, "dekads.csv")
    assert record_of(path).times.equals(dekads.times)
    across = pd.DataFrame(dekads.observed["flow"].reshape(2, 36), pd.Index([2001, 2002], name="year"), range(1, 37))
    assert_reads_as(
        record_of(station(across.to_csv(), "across.csv")), pd.DataFrame({"date": dekads.times, **dekads.observed})
    )
    for name, values in record_of(station(days), resample="monthly").observed.items():
        np.testing.assert_allclose(record_of(path, resample="monthly").observed[name], values)


@pytest.mark.parametrize(("offset", "earliest", "latest"), [(0, 0, 3), (0, -100, 100), (420, -5, 5)])
def test_stamps_that_jitter_are_put_on_their_step(station, offset, earliest, latest):
    frame = river(300, "15min")[["date", "flow"]]
    frame["date"] += pd.Timedelta(seconds=offset)
    stamps = frame["date"] + pd.to_timedelta(np.random.default_rng(0).integers(earliest, latest, 300), unit="s")
    record = record_of(station(frame.assign(date=stamps)))
    assert_reads_as(record, frame)
    assert (record.issued >= stamps).all()


def test_irregular_readings_are_weighted_by_time(station):
    clocks = ["00:00", "00:45", "00:46", "00:47", "01:30", "03:10", "04:01"]
    frame = pd.DataFrame({"date": [f"2001-01-01 {each}" for each in clocks], "flow": [2, 2, 4, 2, 2, 6, 9], "rain": 1})
    record = record_of(station(frame), resample="hourly")
    np.testing.assert_allclose(record.observed["flow"], [2 + 2 / 60, 2, np.nan, 6])
    np.testing.assert_array_equal(record.observed["rain"], [4, 1, np.nan, 1])
    assert record.issued[0] == pd.Timestamp("2001-01-01 00:59:59")


@given(st.lists(st.integers(1, 5000), min_size=3, max_size=30), st.integers(1, 5))
def test_a_periods_mean_is_that_of_its_seconds_and_needs_no_later_reading(intervals, hour):
    seconds, edges = np.cumsum(intervals), Step(1).times(3600 * np.arange(7))
    values = np.sin(seconds)
    result = period_values(Step(1).times(seconds), values, edges, total=False)[hour]
    known = seconds < 3600 * (hour + 1)
    known &= seconds >= 3600 * (hour - 1)
    if not (seconds[known] >= 3600 * hour).any():
        assert np.isnan(result)
    else:
        each_second = np.interp(3600 * hour + np.arange(3600) + 0.5, seconds[known], values[known])
        assert result == pytest.approx(each_second.mean(), abs=1e-9)


MATRICES = {
    "one column": lines("{q}"),
    "headed": "Mire Beck\nFlow (m3/s)\n" + lines("{q}"),
    "as MATLAB saves it": "".join(f"   {q:.7e}   {7:.7e}\n" for q in DAYS["flow"]),
    "one row": " ".join(map(str, DAYS["flow"])),
    "with row numbers": DAYS[["flow"]].to_csv(),
    "double spaced": lines("{q}\n"),
    "decimal commas": "flow\n" + lines("{q}", comma=True),
}


@pytest.mark.parametrize("form", MATRICES)
def test_a_matrix_without_dates(station, form):
    assert_reads_as(record_of(station(MATRICES[form]), step="daily", start="2001-01-01"), DAYS)


def test_no_line_of_a_matrix_is_passed_over(station):
    keys, rows = {"step": "daily", "start": "2001-01-01"}, lines("{q}").splitlines()
    rows[0], rows[4], rows[7] = "Ice", "", "NaN"
    assert_reads_as(
        record_of(station("\n".join(rows)), **keys), DAYS.assign(flow=DAYS["flow"].mask(DAYS.index.isin([0, 4, 7])))
    )
    with pytest.raises(InputError, match="line 3: this line is empty"):
        record_of(station("1.5 2\n1.6 0\n\n1.7 0\n"), **keys)
    with pytest.raises(InputError, match=r"line 1: column1 is '1\.5o'"):
        record_of(station("1.5o\n1.6\n1.7\n"), **keys)
    with pytest.raises(InputError, match="line 2: this line is empty"):
        record_of(station("flow\n\n1.5\n1.6\n"), **keys)
    with pytest.raises(InputError, match="may be a whole year"):
        record_of(station(("1.5 " * 12 + "\n") * 5), step="monthly", start="2001")


def test_a_bare_table_of_months_may_hold_several_stations(station):
    rows = [(gauge, year) for gauge in (1, 6) for year in range(1931, 1936)]
    path = station(
        "".join(f"{g:3} {y}" + "".join(f" {100 * g + y % 10 + m:5}" for m in range(12)) + "\n" for g, y in rows)
    )
    with pytest.raises(InputError, match="holds several stations"):
        record_of(path)
    flow = record_of(path, where={"station": 6})
    assert (len(flow), flow.observed[flow.target][13]) == (60, 603)


def test_years_across_and_times_alone_are_not_taken_for_a_matrix(station):
    with pytest.raises(InputError, match="line 1: these are successive years"):
        record_of(station("1974,1975,1976\n" + "24.9,23.7,25.6\n" * 9), step="daily", start="1974-01-01")
    with pytest.raises(InputError, match="line 2: the rows have a time of day, but no date"):
        record_of(station("Uhrzeit;Pegel\n" + "".join(f"{hour:02}:15;146\n" for hour in range(24))))


def test_a_spare_heading_gives_its_unit_to_a_mean_and_its_extremes(station):
    text = 'Datum;Mittelwert;Maximum;Minimum;"Abfluss [m³/s]";Prüfstatus\n' + lines("{t:%Y-%m-%d};{q};99;0;Geprueft")
    record = record_of(station(text))
    assert_reads_as(record, DAYS)
    assert record.columns[record.target].unit == "m³/s"
