"""Whole files whose columns are known by a logger's rows, an agency's facts or a service's names."""

import pytest

from hydrorun.spec.data import DataSpec
from hydrorun.stations.loading import load_record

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
