"""Whole files whose columns are known by a logger's rows, an agency's facts or a service's names."""

import pytest

from hydrorun.spec.data import DataSpec
from hydrorun.stations.loading import load_record
from tests.stations.builders import refusal

TOA5 = ["TOA5,Mire,CR1000,1234", "TIMESTAMP,RECORD,Batt,Stage,Rain_Tot", "TS,RN,Volts,meters,mm", ",,Min,Avg,Tot"]
USGS = "agency_cd\tsite_no\tdatetime\t7_00095_00003"


@pytest.fixture
def read(tmp_path):
    def read(*above, row="2001-01-0{0},{0}.5", rows=(1, 2, 3), **keys):
        path = tmp_path / "a.csv"
        path.write_text("\n".join([*above, *(row.format(each) for each in rows)]), encoding="utf-8")
        return load_record(DataSpec(path=path, **keys))

    return read


def target_of(record):
    return record.target, record.columns[record.target].unit, record.kind_of(record.target).name


def bureau(parameter, unit):
    return f"#parametertype_name,{parameter}", f"#ts_unitsymbol,{unit}", "#Timestamp,Value,Quality Code"


def test_a_loggers_columns_have_the_names_and_units_of_its_second_and_third_rows(read):
    record = read(*TOA5, row="2001-01-0{0},7,1{0},{0}.5,0")
    assert target_of(record) == ("Stage", "m", "level")
    assert [column.unit for column in record.columns.values()] == [None, "V", "m", "mm"]


@pytest.mark.parametrize(
    ("above", "expected"),
    [
        (bureau("Dry Air Temperature", "°C"), ("Dry Air Temperature", "°C", "signed")),
        (bureau("Evaporation", "mm"), ("Evaporation", "mm", "amount")),
        (bureau("Storage Volume", "Ml"), ("Storage Volume", "ML", "amount")),
        (bureau("LF", "µS/cm"), ("LF", "µS/cm", "amount")),
        (bureau("S", "m"), ("S", "m", "level")),
        (["#parametertype_name;S", "#ts_unitsymbol;m", bureau("", "")[-1]], ("S", "m", "level")),
        (bureau("Water Course Discharge", "cumec"), ("flow", "m³/s", "flow")),
        (bureau("Afvoer", "buckets"), ("flow", None, "flow")),
        (["Parameter: Water level", "Unit: cm", "Date,Value"], ("Value", "cm", "level")),
        (["Parameter: Water level", "Unit: cm", "Date,Flow"], ("Flow", None, "flow")),
        (["Rated up to 90 cfs", "Date,Stage"], ("Stage", None, "level")),
        (["Mire Beck at Level Crossing (road)", "Date,Mire"], ("Mire", None, "flow")),
        (["GWETTOP Surface Soil Moisture (%)", "Date,GWETTOP"], ("GWETTOP", "%", "amount")),
    ],
)
def test_the_lines_above_say_what_the_values_are(read, above, expected):
    assert target_of(read(*above)) == expected


def test_a_usgs_parameter_is_known_by_its_comment(read):
    record = read("#  7  00095  00003  Specific conductance, water", USGS, row="USGS\t01\t2001-01-0{0}\t{0}")
    assert target_of(record) == ("parameter_00095", None, "amount")


@pytest.mark.parametrize(
    ("above", "row", "names"),
    [
        (TOA5, "2001-01-0{0},7,12,{0}.5,0", ["column2", "Min", "Avg", "Tot"]),
        ([*TOA5[:3], ",,Avg,Avg,Tot"], "2001-01-0{0},7,12,{0}.5,0", ["column2", "Avg 3", "Avg 4", "Tot"]),
        (bureau("S", "m"), "2001-01-0{0},{0}.5", ["flow"]),
        (["Date Mean Flow"], "2001-01-0{0} {0}.5", ["Mean"]),
    ],
)
def test_a_spec_that_names_its_target_as_an_earlier_release_did_keeps_those_names(read, above, row, names):
    record = read(*above, row=row, target=names[len(names) // 2])
    assert list(record.columns) == names
    assert list(record.observed[record.target]) == [1.5, 2.5, 3.5]
    assert any("an earlier release's name" in note for note in record.notes)


@pytest.mark.parametrize(("unit", "keys", "day"), [("hour", {}, 48), ("day", {}, 2), ("day", {"totals": "rain"}, 48)])
def test_nasa_powers_hourly_rain_adds_up_to_what_fell_in_the_day(read, unit, keys, day):
    above = [f"PRECTOTCORR Precipitation Corrected (mm/{unit})", "YEAR,MO,DY,HR,PRECTOTCORR"]
    rows = [f"{day},{hour}" for day in (1, 2) for hour in range(24)]
    record = read(*above, row="2001,1,{},2", rows=rows, resample="daily", **keys)
    assert list(record.observed["PRECTOTCORR"]) == pytest.approx([day, day])


@pytest.mark.parametrize(("value", "unit"), [("{0}0", "0.1 mm"), ("{0}.0", None), ("0.{0}", None)])
def test_ghcns_rain_in_whole_numbers_is_in_tenths(read, value, unit):
    assert read("DATE,PRCP,PRCP_ATTRIBUTES", row="2001-01-0{0}," + value + ",N").columns["PRCP"].unit == unit


@pytest.mark.parametrize(
    ("headings", "labels", "kind"),
    [
        ("SENSOR_TYPE,UNITS", "STORAGE,AF", "amount"),
        ("measure", "http://example.org/flow/measures/abc-level-i-900-m", "level"),
        ("parameter", "Water temperature", "signed"),
        ("parameter_code", "72019", "level"),
        ("unit", "uS/cm", "amount"),
        ("type", "H", "flow"),
        ("sensor type", "pressure transducer", "flow"),
        ("name", "Stage Road", "flow"),
    ],
)
def test_a_column_that_names_one_quantity_or_unit_throughout_says_what_the_values_are(read, headings, labels, kind):
    record = read(f"date,value,{headings}", row="2001-01-0{0},{0}.5," + labels)
    assert (record.target, record.kind_of("value").name) == ("value", kind)


def test_values_that_a_line_above_calls_temperatures_outrank_a_column_of_words(read):
    assert read("# Parameter: Temperature", "date,value,observer", row="2001-01-0{0},{0}.5,Ann").target == "value"


@pytest.mark.parametrize(("code", "kind"), [("00054", "amount"), ("62614", "level")])
def test_a_usgs_code_needs_no_description(read, code, kind):
    assert target_of(read(USGS.replace("00095", code), row="USGS\t1\t2001-01-0{0}\t{0}.5"))[2] == kind


@pytest.mark.parametrize(("code", "kind"), [("LSH", "amount"), ("TWH", "signed"), ("HPH", "level"), ("QIH", "flow")])
def test_the_first_letter_of_a_shef_code_gives_its_kind(read, code, kind):
    assert target_of(read(row=".A ALD 2001010{0} PS DH0000 /" + code + " {0}.5"))[2] == kind


@pytest.mark.parametrize(("other", "is_rain"), [("t2m", True), ("tn", False)])
def test_tp_without_a_unit_is_rain_only_beside_another_of_era5s_columns(read, other, is_rain):
    assert read(f"date,flow,tp,{other}", row="2001-01-0{0},{0}.5,1,2").columns["tp"].total is is_rain


def test_whole_numbers_of_rain_beside_a_ghcn_stations_code_are_tenths(read):
    assert read("STATION,DATE,PRCP", row="USC00011084,2001-01-0{0},{0}").columns["PRCP"].unit == "0.1 mm"


@pytest.mark.parametrize(("totals", "notes"), [(None, 1), (["RR"], 0)])
def test_averaging_a_depth_that_is_no_level_draws_a_note_until_the_spec_names_its_totals(read, totals, notes):
    keys = {"row": "2001-01-{0:02},{0}.5,1,1,1", "rows": range(1, 15), "resample": "weekly", "totals": totals}
    record = read("date,flow,RR (mm),Pan (mm),stage (mm)", **keys)
    assert record.observed["RR"].tolist() == [7, 7]
    assert sum(note.startswith("a.csv: Pan (mm) may need summing") for note in record.notes) == notes


def test_a_file_with_a_row_for_each_parameter_is_told_to_choose_one(read):
    error = refusal(read, "date,parameter,value", row="2001-01-0{0},Q,{0}.5\n2001-01-0{0},H,0.2", rows=range(1, 9))
    assert error.settings == {"data.where": {"parameter": "Q"}}


def test_eight_digits_that_end_in_hours_are_not_taken_for_days(read):
    keys = {"row": "1903{0:04},1.5", "rows": [*range(101, 125), *range(201, 225)]}
    assert refusal(read, "date,Q", **keys).settings == {"data.date_format": "%y%m%d%H"}
    assert str(read("date,Q", date_format="%y%m%d%H", **keys).times[-1]) == "2019-03-03 00:00:00"


def test_a_column_of_early_gregorian_years_is_told_to_have_whole_dates(read):
    assert "as 1449-01-01" in str(refusal(read, "year,flow", row="{0},1.5", rows=range(1449, 1453)))
