import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray

from hydrorun.spec.data import FileSpec
from hydrorun.stations.parsing import datasets
from hydrorun.stations.parsing.datasets import read_matlab, read_netcdf, read_parquet
from tests.stations.parsing.helpers import lines_of, numbers_of, refusal

DAYS = pd.date_range("2001-01-01", periods=2)
TOO_MANY = "a.dat: {} rows of {} columns are too many. Export fewer stations or years."


def parquet(frame):
    return read_parquet(frame.to_parquet(), FileSpec(path=Path("a.dat")), "data")


def netcdf(variables, coordinates=None, attributes=None, **keys):
    data = xarray.Dataset(variables, {"time": DAYS} | (coordinates or {}), attributes)
    return read_netcdf(bytes(data.to_netcdf(engine="scipy")), FileSpec(path=Path("a.dat"), **keys), "data")


def matlab(variables, **keys):
    content = io.BytesIO()
    scipy.io.savemat(content, variables)
    return read_matlab(content.getvalue(), FileSpec(path=Path("a.dat"), **keys), "data")


def test_each_type_of_column_becomes_text():
    times = pd.DatetimeIndex(["2001-01-01 05:59:59.7", None])
    frame = pd.DataFrame(
        {
            "plain": times,
            "zoned": times.tz_localize("+01:00"),
            "single": np.array([0.1, np.nan], dtype="float32"),
            "double": [1.234, 2.0],
            "whole": pd.array([7, None], dtype="Int64"),
            "text": [" Mire \n Beck", None],
            "bytes": ["é".encode(), b"\xff"],
        }
    )
    sheet = parquet(frame)
    assert lines_of(sheet) == [
        "plain,zoned,single,double,whole,text,bytes",
        "2001-01-01T06:00:00,2001-01-01T06:00:00+0100,0.1,1.2340,7,Mire Beck,é",
        ",,NaN,2,,,\ufffd",
    ]
    assert (sheet.file, sheet.key, sheet.separator, sheet.decimal, sheet.format) == (
        "a.dat",
        "data",
        "",
        ".",
        "Parquet",
    )


def test_an_index_of_dates_is_the_first_column():
    sheet = parquet(pd.DataFrame({"flow": [1, 2]}, DAYS.rename("day")))
    assert lines_of(sheet) == ["day,flow", "2001-01-01T00:00:00,1", "2001-01-02T00:00:00,2"]


def test_an_empty_row_is_left_out_but_counted():
    assert numbers_of(parquet(pd.DataFrame({"a": ["x", None, "y"]}))) == [1, 2, 4]


@pytest.mark.parametrize(("limit", "size"), [("_MOST_CELLS", 6), ("MAX_COLUMNS", 3)])
@pytest.mark.parametrize(
    "read",
    [
        lambda: parquet(pd.DataFrame(dict.fromkeys("abc", (1, 2)))),
        lambda: netcdf(dict.fromkeys("abc", ("time", [1.0, 2.0]))),
        lambda: matlab(dict.fromkeys("abc", (1, 2))),
    ],
    ids=["Parquet", "netCDF", "MATLAB"],
)
def test_a_table_may_reach_each_limit_but_not_pass_it(monkeypatch, read, limit, size):
    monkeypatch.setattr(datasets, limit, size)
    assert len(read().rows) == 3
    monkeypatch.setattr(datasets, limit, size - 1)
    assert str(refusal(read)) == TOO_MANY.format(2, 3)


def test_a_huge_matrix_is_refused_before_it_is_loaded(monkeypatch):
    monkeypatch.setattr(datasets, "_MOST_CELLS", 5)
    assert str(refusal(matlab, {"a": np.ones((2, 3))})) == TOO_MANY.format(6, 1)


def test_a_damaged_file_is_named_but_a_lack_of_memory_is_not_blamed_on_it(monkeypatch):
    error = refusal(read_parquet, b"PAR1 and no more", FileSpec(path=Path("a.dat")), "data")
    assert str(error) == "a.dat: this Parquet file is damaged, or holds no table. Export the table as CSV."

    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(pd, "read_parquet", exhausted)
    with pytest.raises(MemoryError):
        parquet(pd.DataFrame({"a": [1]}))


def test_netcdf_gives_the_numbers_along_its_longest_time_with_their_units():
    variables = {
        "flow": ("time", [1.5, 2.5], {"units": "m3/s"}),
        "rain_sum": ("time", np.array([3, 4], dtype="int32")),
        "age": ("time", [5.0, 6.0], {"units": "days"}),
        "mark": ("time", ["a", "b"]),
        "area": ((), 130.0),
        "built": ("event", DAYS[:1]),
        "checked": (("time", "event"), DAYS.to_numpy()[:, None]),
    }
    sheet = netcdf(variables, attributes={"Units": "flow: Flow [mm/d]\n  rain: Rain [mm]"})
    assert lines_of(sheet) == [
        "date,flow (m³/s),rain_sum (mm),age",
        "2001-01-01T00:00:00,1.5,3,5",
        "2001-01-02T00:00:00,2.5,4,6",
    ]
    assert sheet.format == "netCDF"


def test_where_chooses_a_place_and_a_dimension_of_one_needs_no_choice():
    variables = {"flow": (("id", "depth", "time"), [[[1.0, 2.0]], [[3.0, 4.0]]]), "rain": ("time", [5.0, 6.0])}
    sheet = netcdf(variables, {"id": [11, 22]}, where={"id": "22"})
    assert lines_of(sheet) == ["date,flow,rain,id", "2001-01-01T00:00:00,3,5,22", "2001-01-02T00:00:00,4,6,22"]


@pytest.mark.parametrize(
    ("ids", "where", "choices"),
    [([1, 2], {"a": "b"}, "1 and 2"), ([1], {"id": "3"}, "1"), (range(1, 8), {}, "1, 2, 3, 4, 5 and 2 more")],
)
def test_a_place_that_is_not_chosen_or_not_there_is_refused(ids, where, choices):
    error = refusal(netcdf, {"flow": (("id", "time"), np.ones((len(ids), 2)))}, {"id": list(ids)}, where=where)
    assert (
        str(error) == f"data.where: a.dat holds a series for each id ({choices}). Choose one, as in where: {{id: '1'}}."
    )
    assert error.settings == {"data.where": where | {"id": "1"}}


@pytest.mark.parametrize("attributes", [{}, {"units": "days since 2001-01-01", "calendar": "360_day"}])
def test_netcdf_needs_times_on_the_usual_calendar(attributes):
    error = refusal(netcdf, {"flow": ("time", [1.0, 2.0])}, {"time": ("time", [0.0, 1.0], attributes)})
    assert str(error) == "a.dat: this netCDF file has no times on the usual calendar. Export it as CSV."


def test_matlab_puts_its_longest_variables_side_by_side():
    sheet = matlab({"t": [1, 2, 3], "Q": [[4, 5], [6, 7], [8, 9.5]], "pair": [1, 2], "area": 130, "name": "Mire"})
    assert lines_of(sheet) == ["t,Q1,Q2", "1,4,5", "2,6,7", "3,8,9.5"]
    assert sheet.notes == ["a.dat: reading t and Q, and not pair. For one matrix alone, set data.sheet."]
    assert sheet.format == "MATLAB"


def test_an_only_matrix_has_numbered_columns_and_no_note():
    sheet = matlab({"Q": [[4, 5], [6, 7]], "cube": np.ones((2, 2, 2)), "cells": np.array([1, "a"], dtype=object)})
    assert (lines_of(sheet), sheet.notes) == (["column1,column2", "4,5", "6,7"], [])


def test_sheet_names_one_matrix():
    variables = {"flows": [1, 2, 3], "pair": [[4], [5]]}
    assert lines_of(matlab(variables, sheet="pair")) == ["pair", "4", "5"]
    error = refusal(matlab, variables, sheet="flow")
    assert str(error) == "data.sheet: a.dat has no matrix 'flow'. Did you mean 'flows'? Use flows or pair."


def test_a_struct_is_refused():
    assert str(refusal(matlab, {"river": {"flow": [1, 2]}})) == (
        "a.dat: this MATLAB file holds no plain matrix. Save a table or a struct as CSV, with writetable."
    )


def test_saved_row_numbers_are_no_column_unless_they_may_be_the_only_dates():
    assert lines_of(parquet(pd.DataFrame({"date": DAYS, "flow": [1, 2]}, [2001, 2005])))[0] == "date,flow"
    assert lines_of(parquet(pd.DataFrame({"flow": [1, 2, 3]}, [2001, 2002, 2005])))[0] == "index,flow"


@pytest.mark.parametrize(
    ("attributes", "start", "second"),
    [
        ({"units": "days since 2001-01-01 00:00:00 +10:00"}, 0, "2001-01-02T00:00:00+1000"),
        ({"units": "hours since 2001-1-1T06:00-3:30"}, 0, "2001-01-01T07:00:00-0330"),
        ({"units": "hours since 1-1-1 00:00:0.0"}, 17067072, "1948-01-01T01:00:00"),
        ({"units": "days since 2004-02-28", "calendar": "noleap"}, 0, "2004-03-01T00:00:00"),
    ],
)
def test_netcdf_times_stay_on_their_own_clock_and_calendar(attributes, start, second):
    sheet = netcdf({"flow": ("time", [1.0, 2.0])}, {"time": ("time", [start, start + 1.0], attributes)})
    assert lines_of(sheet)[2] == f"{second},2"


def test_what_netcdf_leaves_unwritten_is_missing():
    packed = ("time", np.array([15, -32767], dtype="int16"), {"scale_factor": 0.1})
    sheet = netcdf({"flow": ("time", np.array([1, 9.96921e36], dtype="float32")), "level": packed})
    assert lines_of(sheet)[1:] == ["2001-01-01T00:00:00,1,1.5", "2001-01-02T00:00:00,NaN,NaN"]


@pytest.mark.parametrize(("step", "unit", "rain"), [("D", "mm/day", 864), ("3h", "mm", 108), ("MS", "mm/month", 24192)])
def test_kelvins_become_celsius_and_a_flux_becomes_the_rain_of_each_step(step, unit, rain):
    variables = {"pr": ("time", [0.01] * 3, {"units": "kg m-2 s-1"}), "temp": ("time", [278.0] * 3, {"units": "K"})}
    sheet = netcdf(variables, {"time": pd.date_range("2001", periods=3, freq=step)})
    assert lines_of(sheet)[0] == f"date,pr ({unit}),temp (°C)"
    assert lines_of(sheet)[2].endswith(f",{rain},4.85")
    assert sheet.notes[1] == "a.dat: temp is converted from K to °C."


def test_units_can_be_left_as_they_are():
    sheet = netcdf({"temp": ("time", [278.0, 279.0], {"units": "K"})}, convert=False)
    assert (lines_of(sheet)[:2], sheet.notes) == (["date,temp", "2001-01-01T00:00:00,278"], [])


def test_a_netcdf_variables_standard_or_long_name_says_what_it_measures():
    variables = {
        "a": ("time", [1.0, 2.0], {"standard_name": "water_surface_height_above_reference_datum"}),
        "b": ("time", [1.0, 2.0], {"long_name": "Reservoir storage"}),
    }
    assert netcdf(variables).quantities == {"a": "level", "b": "other"}
