"""One file to a record."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrorun.core.errors import InputError
from tests.records import record_of, river, series

CLEAN = river(60)


def text(frame=CLEAN, **options):
    return frame.to_csv(index=False, **options)


def with_line(number, line):
    lines = text().splitlines()
    lines[number - 1] = line
    return "\n".join(lines)


FORMS = {
    "semicolons and decimal commas": text(sep=";", decimal=",", date_format="%d.%m.%Y"),
    "quoted decimal commas": text(decimal=","),
    "tabs": text(sep="\t"),
    "spaces": text(sep=" ").replace(" ", "   "),
    "windows": "\ufeff" + text(lineterminator="\r\n"),
    "old mac": text(lineterminator="\r"),
    "month first": text(date_format="%m/%d/%Y"),
    "day first": text(date_format="%d/%m/%Y"),
    "two-digit years": text(date_format="%d-%b-%y"),
    "month names": text(date_format="%B %d, %Y"),
    "compact": text(date_format="%Y%m%d"),
    "midnight in a zone": text(date_format="%Y-%m-%dT00:00:00+10:00"),
    "newest first": text(CLEAN[::-1]),
    "shuffled": text(CLEAN.sample(frac=1, random_state=0)),
    "repeated rows": text(pd.concat([CLEAN, CLEAN[:5]])),
    "repeated headings": text(CLEAN[:30]) + text(CLEAN[30:]),
    "date last": text(CLEAN[["flow", "rain", "date"]]),
    "half swapped by a spreadsheet": text(
        CLEAN.assign(date=[f"{day:%d/%m/%Y}" if day.day > 12 else f"{day:%m/%d/%Y}" for day in CLEAN["date"]])
    ),
    "half swapped, and rewritten": text(
        CLEAN.assign(date=[f"{day:%m/%d/%Y}" if day.day > 12 else f"{day:%Y-%d-%m}" for day in CLEAN["date"]])
    ),
    "two spellings": text(CLEAN[:30], date_format="%d.%m.%Y") + text(CLEAN[30:], header=False),
    "compact with a slash": text(date_format="%Y%m%d/0000"),
    "military": text(date_format="%d%b%Y 0000"),
    "clock first": text(date_format="00:00 %d/%m/%Y"),
    "east asian": text(CLEAN.assign(date=[f"{day.year}年{day.month}月{day.day}日" for day in CLEAN["date"]])),
    "french clock": text(date_format="%d/%m/%Y 00h00"),
    "counted footer": text() + "60 rows\n",
    "row numbers": CLEAN.to_csv(),
    "title, comments and footer": f"Mire Beck,,\n# exported 2020-01-01\n\n{text()},,\nSource: the agency\n",
    "unit row": text().replace("rain\n", "rain\n#,m3/s,mm\n"),
    "unknown unit row": text().replace("rain\n", "rain\n-,-,-\n"),
    "trailing separators": text().replace("\n", ",\n"),
    "other names and a flag": text(CLEAN.set_axis(["Datum", "Q (m3/s)", "Precip"], axis=1).assign(Q_flag="A")),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_untidy_file_gives_the_same_record(station, form):
    record = record_of(station(FORMS[form]))
    assert record.times.tolist() == CLEAN["date"].tolist()
    np.testing.assert_array_equal(record.observed[record.target], CLEAN["flow"])
    np.testing.assert_array_equal(record.observed[record.find("rain", "")], CLEAN["rain"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_units(station, encoding):
    record = record_of(station(text().replace("flow", "Débit [m³/s]"), encoding=encoding))
    assert (record.target, record.columns["Débit"].unit) == ("Débit", "m³/s")


@pytest.mark.parametrize(
    ("freq", "step"),
    [("15min", "15min"), ("h", "1h"), ("6h", "6h"), ("D", "1D"), ("W", "7D"), ("10D", "10D"), ("28D", "28D"),
     ("30D", "30D"), ("MS", "1MS"), ("ME", "1MS"), ("QS", "3MS"), ("YS", "12MS"), ("YE", "12MS")],
)  # fmt: skip
def test_any_regular_step_with_absent_rows(station, freq, step):
    frame = series(np.arange(100.0), freq)
    record = record_of(station(frame.drop(index=[1, 7, 8])))
    assert str(record.step) == step
    np.testing.assert_array_equal(record.observed["flow"], frame["flow"].mask(frame.index.isin([1, 7, 8])))
    assert record.issued[20] == frame["date"][20]


def test_monthly_dates_are_not_mistaken_for_days_of_january(station):
    frame = series(np.arange(40.0), "MS")
    for form in ("%d/%m/%Y", "%m/%d/%Y", "%Y-%m", "%b %Y"):
        assert record_of(station(text(frame, date_format=form))).times.tolist() == frame["date"].tolist()


def test_dates_that_read_both_ways_need_date_format(station):
    path = station(text(CLEAN[:10], date_format="%d/%m/%Y"))
    with pytest.raises(InputError, match=r"line 3: '02/01/2001' reads two ways. Set data\.date_format"):
        record_of(path)
    assert str(record_of(path, date_format="%d/%m/%Y").step) == "1D"
    assert str(record_of(path, date_format="%m/%d/%Y").step) == "1MS"


def test_clock_changes_and_separate_clock_columns(station):
    times = pd.date_range("2020-10-24", periods=72, freq="h", tz="Europe/Paris")
    record = record_of(station(pd.DataFrame({"time": times, "flow": np.arange(72.0)})))
    assert (record.times[0], record.utc_offset) == (pd.Timestamp("2020-10-23 23:00"), 3600)
    np.testing.assert_array_equal(record.observed["flow"], np.arange(72))
    record = record_of(station("date,hour,flow\n2020-01-31,11:00 PM,1\n2020-01-31,24:00,2\n2020-02-01,1:00,3\n"))
    assert record.times.tolist() == pd.date_range("2020-01-31 23:00", periods=3, freq="h").tolist()


def test_daily_readings_at_varying_hours(station):
    record = record_of(station("date,flow\n2020-01-01 09:00,1\n2020-01-02 08:30,2\n2020-01-04 10:15,3\n"))
    assert (str(record.step), record.issued[1]) == ("1D", pd.Timestamp("2020-01-02 08:30"))
    np.testing.assert_array_equal(record.observed["flow"], [1, 2, np.nan, 3])


@pytest.mark.parametrize(
    ("cell", "missing"),
    [("", []), ("NA", []), ("-999", []), ("-9999.0", []), ("9999", []), ("Weed", "weed"), ("-3.0", -3)]
    + [(cell, []) for cell in ("Ice", "Lücke", "s/d", "M", "***", "-1", "-32768", "#DIV/0!")],
)
def test_missing_values(station, cell, missing):
    record = record_of(station(with_line(5, f"2001-01-04,{cell},0")), missing=missing)
    assert np.flatnonzero(np.isnan(record.observed["flow"])).tolist() == [3]


def test_a_real_value_that_looks_like_a_code_is_kept_and_a_lone_negative_is_pointed_out(station):
    assert record_of(station(series([900.0, 999, 1200]))).observed["flow"][1] == 999
    assert "line 3: flow is -1.5" in record_of(station(series([2.0, -1.5, 3]))).notes[0]


def test_thousands_are_read_only_where_the_file_settles_them(station):
    assert record_of(station(series(["1,234.5", "2,000", "12"]))).observed["flow"].tolist() == [1234.5, 2000, 12]
    path = station(series(["1,234", "987"]))
    with pytest.raises(InputError, match=r"line 2.*data\.decimal"):
        record_of(path)
    assert [record_of(path, decimal=mark).observed["flow"][0] for mark in ".,"] == [1234, 1.234]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (with_line(6, "2001-01-04,31,0"), "line 6: 2001-01-04 appears twice, with flow .* and 31. Remove one"),
        (with_line(6, "2001-01-05,Weed,0"), r"line 6: flow is 'Weed'.*data\.missing"),
        (with_line(6, "2001-01-05,inf,0"), "line 6: flow is 'inf'"),
        (with_line(6, "2001-01-05,1e999,0"), "line 6: flow is '1e999'"),
        (with_line(6, '2001-01-05,"3,5",0'), "line 6: .*decimal mark"),
        (with_line(6, "2001-01-05,3,5,0"), "line 6: 4 values under 3 headings"),
        (with_line(6, '2001-01-05,"3.5,0'), "line 6: a quotation mark"),
        (with_line(6, "2001-02-30,3,0"), "line 6: '2001-02-30' is not a date"),
        (with_line(6, ",3,0"), "line 6: '' is not a date"),
        (with_line(2, "2oo1-01-01,3,0"), "line 2: '2oo1-01-01' is not a date"),
        (with_line(61, "2001-0,3,0"), "line 61: '2001-0' is not a date"),
        (
            text(series(np.arange(50.0), "h")).replace("T", " ").replace("01 05:00", "01 05:20"),
            "line 7: .* hourly step",
        ),
        (with_line(6, "1901-01-05,3,0"), "line 6: 1901-01-05 lies"),
        (text(pd.concat([CLEAN, river(60, seed=1)])), "Keep one station to a file"),
        (with_line(1, "date,flow,flow"), "Set this key to flow 2 or flow 3"),
        (with_line(1, "date,Q1,Q2"), "Set this key to Q1 or Q2"),
        (with_line(1, "date,temp,rain"), "no column recognised as flow"),
        (text(CLEAN.assign(flow=np.nan)), "flow has no values"),
        (text(CLEAN[:1]), "only one date"),
        (text(CLEAN[["flow", "rain"]]), "no row has a date"),
        ("date,flow\n", "no row has a date"),
        ("", "the file is empty"),
        ("PK\x03\x04", "Save the table as CSV"),
        (
            "date,flow\n2001-01-01 00:00:00,1\n2001-01-01 00:00:01,1\n2091-01-01 00:00:00,1",
            "line 4: 2091-01-01 lies .* from the nearest",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_faults_name_the_file_and_the_line(station, content, expected):
    with pytest.raises(InputError, match=expected) as caught:
        record_of(station(content))
    assert "river.csv" in str(caught.value)


def test_a_fault_matters_only_in_a_column_and_period_that_are_used(station):
    path = station(with_line(6, "2001-01-05,3,drizzle"))
    with pytest.raises(InputError, match="line 6: rain is 'drizzle'"):
        record_of(path).find("rain", "lags.rain")
    assert record_of(path, start="2001-01-06").find("rain", "lags.rain") == "rain"


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(0, 160), st.integers(0, 12), st.text(',;"\n#:-/. 019aTé', max_size=3)), max_size=4)
)
def test_a_mangled_file_is_read_on_a_regular_step_or_refused_by_name(station, edits):
    content = text(CLEAN[:7])
    for position, length, insert in edits:
        content = content[:position] + insert + content[position + length :]
    try:
        record, message = record_of(station(content)), "river.csv"
    except InputError as error:
        record, message = None, str(error)
    assert "river.csv" in message
    assert record is None or set(np.diff(record.step.ticks(record.times))) == {record.step.size}


def test_a_code_near_the_real_values_is_caught_by_its_jump_or_pointed_out(station):
    flows = record_of(station(series([360.0, 30, 999, 350, 999, -8888, -9999]))).observed["flow"]
    np.testing.assert_array_equal(flows, [360, 30, np.nan, 350, np.nan, np.nan, np.nan])
    assert "data.missing: [99.99]" in record_of(station(series([1.0, 2, 3], rain=[99.99, 0, 99.99]))).notes[0]


def test_a_change_of_step_is_named_and_never_resampled(station):
    times = pd.date_range("2001-01-01", periods=96, freq="h").append(
        pd.date_range("2001-01-05", periods=400, freq="15min")
    )
    path = station(pd.DataFrame({"date": times, "flow": 1.0}))
    assert "15-minute, but hourly from 2001-01-01 to 2001-01-05" in record_of(path).notes[0]
    with pytest.raises(InputError, match="Keep to one step"):
        record_of(path, resample="daily")


def test_flow_never_means_another_gauge(station):
    record = record_of(station(CLEAN.rename(columns={"flow": "Bewdley"}).assign(upstream_flow=1.0)))
    assert (record.target, len(record.notes)) == ("Bewdley", 1)
    with pytest.raises(InputError, match="could mean Bewdley or upstream_flow"):
        record.find("flow", "lags.flow")


def test_headings_that_are_units_stay_the_headings_under_a_title(station):
    record = record_of(station("Station: Mire Beck,,\n" + with_line(1, "date,cumecs,mm")), target="cumecs")
    np.testing.assert_array_equal(record.observed["cumecs"], CLEAN["flow"])
