"""Agency formats, workbooks and layouts. Every file is written here, from one known series."""

import calendar

import numpy as np
import openpyxl
import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from tests.records import record_of, river, series

DAYS = river(90)[["date", "flow"]]
MONTHS = river(48, "MS")[["date", "flow"]]
HOURS = pd.date_range("2001-10-26", periods=120, freq="h")


def lines(template, frame=DAYS, comma=False):
    rows = (template.format(t=t, q=str(q).replace(".", ",") if comma else q) for t, q in frame.to_numpy())
    return "\n".join(rows) + "\n"


def by_month(prefix, separator, comma=False):
    rows = []
    for month, days in DAYS.groupby(DAYS["date"].dt.to_period("M")):
        cells = [str(q).replace(".", ",") if comma else str(q) for q in days["flow"]]
        rows.append(separator.join([prefix.format(t=month.start_time), *cells, *[""] * (31 - len(cells))]))
    return "\n".join(rows) + "\n"


def by_year(months=calendar.month_abbr[1:], label="{}"):
    rows = (
        ";".join([label.format(2001 + i, 2002 + i), *map(str, row)])
        for i, row in enumerate(MONTHS["flow"].to_numpy().reshape(4, 12))
    )
    return ";".join(["Year", *months]) + "\n" + "\n".join(rows) + "\n"


HIDROWEB = "EstacaoCodigo;NivelConsistencia;Data;" + ";".join(f"Vazao{day:02}" for day in range(1, 32)) + "\n"
AGENCIES = {
    "USGS RDB": (
        "# Provisional\nagency_cd\tsite_no\tdatetime\t7_00060_00003\t7_00060_00003_cd\n5s\t15s\t20d\t14n\t10s\n"
        + lines("USGS\t01020304\t{t:%Y-%m-%d}\t{q}\tA"),
        "ft³/s",
    ),
    "GRDC": ("# River: MIRE\n# DATA\nYYYY-MM-DD;hh:mm; Value\n" + lines("{t:%Y-%m-%d};--:--;   {q}"), "m³/s"),
    "Bureau of Meteorology": (
        "#parametertype_name,Water Course Discharge\n#ts_unitsymbol,cumec\n"
        "#Timestamp,Value,Quality Code,Interpolation Type\n" + lines("{t:%Y-%m-%d}T00:00:00.000+10:00,{q},10,603"),
        "m³/s",
    ),
    "NRFA": (
        "station,id,1001\ndataType,parameter,Flow\ndataType,units,m3/s\ndata,first,2001-01-01\ndata,last,2001-03-31\n"
        + lines("{t:%Y-%m-%d},{q}"),
        "m³/s",
    ),
    "Water Survey of Canada": (
        "Daily data\n ID,PARAM,Date,Value,SYM\n"
        + lines("01AA001,1,{t:%Y/%m/%d},{q},B")
        + lines("01AA001,2,{t:%Y/%m/%d},7.5,"),
        "m³/s",
    ),
    "HydroPortail": (
        '"Date (TU)","Valeur (en l/s)","Statut","Qualification"\n'
        + lines('"{t:%Y-%m-%d}T00:00:00.000Z","{q}","16","20"'),
        "l/s",
    ),
    "HidroWeb": (
        HIDROWEB + "123;1;01/01/2001" + ";9,9" * 31 + "\n" + by_month("123;2;{t:%d/%m/%Y}", ";", comma=True),
        "m³/s",
    ),
    "IMGW": (
        "".join(
            f'" 100000010","MIRE","Beck (9)","2001","{t.month + 2:02}","{t.day:02}",90,{q},99.9,"{t.month}"\n'
            for t, q in DAYS.to_numpy()
        ),
        "m³/s",
    ),
    "MLIT": (
        "日流量年表検索結果\n観測所名,架空橋\n#\n,"
        + "".join(f"{day}日,," for day in range(1, 32))
        + "\n2001年\n"
        + by_month("{t.month}月", ", ,").replace("月, ,", "月,"),
        "m³/s",
    ),
    "CAMELS": (lines("01020304 {t:%Y %m %d}   {q} A"), "ft³/s"),
}
LAYOUTS = {
    "year, month and day": "Year,Month,Day,Q\n" + lines("{t.year},{t.month},{t.day},{q}"),
    "the same in Spanish, day first": "Día;Mes;Año;Caudal\n" + lines("{t.day};{t.month};{t.year};{q}", comma=True),
    "the same without headings": lines("{t.year} {t.month} {t.day} {q}"),
    "day of the year": "year,doy,flow\n" + lines("{t.year},{t.day_of_year},{q}"),
    "serials": "date,flow\n" + "".join(f"{36892 + i},{q}\n" for i, q in enumerate(DAYS["flow"])),
    "days across": "year,month," + ",".join(map(str, range(1, 32))) + "\n" + by_month("{t.year},{t.month}", ","),
}
NAMES = {
    "French": ["janvier", "février", "mars"],
    "Spanish": ["ene", "feb", "mar"],
    "Portuguese": ["JAN", "FEV", "MAR"],
    "German": ["Januar", "Februar", "März"],
}


def assert_reads_as(record, frame):
    assert record.times.tolist() == frame["date"].tolist()
    np.testing.assert_array_equal(record.observed[record.target], frame["flow"])


@pytest.mark.parametrize("agency", AGENCIES)
def test_an_agency_is_known_by_its_content(station, agency):
    content, unit = AGENCIES[agency]
    record = record_of(station(content, "download.dat"))
    assert_reads_as(record, DAYS)
    assert record.columns[record.target].unit.lower() == unit
    assert any(f"read as {agency}" in note for note in record.notes)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_dates_in_pieces(station, layout):
    assert_reads_as(record_of(station(LAYOUTS[layout])), DAYS)


@pytest.mark.parametrize("language", NAMES)
def test_month_names(station, language):
    rows = "".join(f"{t.day} {NAMES[language][t.month - 1]} {t.year};{q}\n" for t, q in DAYS.to_numpy())
    assert_reads_as(record_of(station("date;flow\n" + rows, encoding="cp1252")), DAYS)


def test_grdc_takes_the_calculated_value_where_the_original_is_absent_or_corrected(station):
    rows = (
        lines("{t:%Y-%m-%d};--:--; {q}; 1.0; -999", DAYS[:40])
        + lines("{t:%Y-%m-%d};--:--; 4170.0; {q}; 1", DAYS[40:45])
        + lines("{t:%Y-%m-%d};--:--; -999.000; {q}; 1", DAYS[45:])
    )
    assert_reads_as(record_of(station("YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n" + rows)), DAYS)


def test_words_in_a_usgs_file_are_gaps(station):
    content = AGENCIES["USGS RDB"][0].replace(f"\t{DAYS['flow'][5]}\t", "\tIce\t")
    assert_reads_as(record_of(station(content)), DAYS.assign(flow=DAYS["flow"].mask(DAYS.index == 5)))


def test_a_row_for_each_year(station):
    assert_reads_as(record_of(station(by_year())), MONTHS)


def test_a_water_year_must_be_explained(station):
    months = [*calendar.month_abbr[10:], *calendar.month_abbr[1:10]]
    path = station(by_year(months))
    with pytest.raises(InputError, match=r"data\.water_year"):
        record_of(path)
    assert record_of(path, water_year="end").times[0] == pd.Timestamp("2000-10-01")
    assert record_of(path, water_year="start").times[0] == pd.Timestamp("2001-10-01")
    assert record_of(station(by_year(months, "{}/{}"))).times[0] == pd.Timestamp("2001-10-01")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for name, frame in sheets.items():
        sheet = book.create_sheet(name)
        for row in [["Mire Beck"], [], ["Date", "Flow"], *frame.to_numpy().tolist()]:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_one_sheet_of_data(tmp_path):
    assert_reads_as(record_of(workbook(tmp_path / "a.xlsx", Daily=DAYS)), DAYS)


def test_a_workbook_with_two_needs_the_sheet(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Upper=DAYS.assign(flow=DAYS["flow"] * 2), Lower=DAYS)
    with pytest.raises(InputError, match=r"data\.sheet.*Upper.*Lower"):
        record_of(path)
    assert_reads_as(record_of(path, sheet="lower"), DAYS)


def test_a_truncated_workbook_is_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Daily=DAYS)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match=r"a\.xlsx"):
        record_of(path)


def test_several_stations_need_where(station):
    path = station(pd.concat([DAYS.assign(station="A1", flow=DAYS["flow"] + 1), DAYS.assign(station="B2")]))
    with pytest.raises(InputError, match=r"data\.where"):
        record_of(path)
    assert_reads_as(record_of(path, where={"station": "B2"}), DAYS)


@pytest.mark.parametrize(("rule", "expected"), [("first", 2), ("last", 4), ("mean", 3), ("missing", np.nan)])
def test_conflicting_rows_need_a_rule(station, rule, expected):
    frame = series(np.full(30, 2.0))
    path = station(pd.concat([frame, frame[5:6].assign(flow=4.0)]))
    with pytest.raises(InputError, match=r"data\.duplicates"):
        record_of(path)
    np.testing.assert_equal(record_of(path, duplicates=rule).observed["flow"][5], expected)


@pytest.mark.parametrize("keys", [{}, {"timezone": "Europe/Paris"}])
def test_a_clock_that_goes_back_loses_no_hour(station, keys):
    local = HOURS.tz_localize("+01:00").tz_convert("Europe/Paris").tz_localize(None)
    frame = river(120)[["flow"]].assign(date=local)
    assert_reads_as(record_of(station(frame), **keys), frame.assign(date=HOURS))


def test_an_empty_cell_keeps_its_place_among_columns_lined_up_with_spaces(station):
    frame = DAYS.assign(flow=DAYS["flow"].mask(DAYS.index % 9 == 4))
    rows = lines("{t:%Y%m%d} {q:10.4f}   170", frame).replace("nan", "   ")
    assert_reads_as(record_of(station("DATE      MEAN FLOW  QUAL\n" + rows)), frame)


def test_a_flood_may_reach_a_number_that_is_also_a_code(station):
    assert record_of(station(series([900.0, 56, 281, 999]))).observed["flow"][-1] == 999
    path = station(series([50.0, 56, 281, 999, 200]))
    assert np.isnan(record_of(path).observed["flow"][3])
    assert record_of(path, keep=999).observed["flow"][3] == 999
