import pytest

from hydrorun.store.earlier_readings import specs_as_fitted


@pytest.mark.parametrize(
    ("column", "data", "totals"),
    [
        ({"name": "PRECTOTCORR", "total": False}, {}, []),
        ({"name": "PRECTOTCORR", "total": False}, {"totals": ["snow"]}, ["snow"]),
        ({"name": "rain", "total": True}, {"resample": "daily"}, ["rain"]),
        ({"name": "rain", "total": True, "quantity": None}, {"resample": "daily"}, None),
        ({"name": "rain", "total": True, "unit": "mm"}, {"resample": "daily"}, None),
        ({"name": "rain", "total": True}, {}, None),
        ({"name": "RR", "total": False, "unit": "mm"}, {}, []),
        ({"name": "tp", "total": False}, {"resample": "daily"}, []),
    ],
)
def test_an_earlier_run_keeps_the_totals_that_it_learnt_from(column, data, totals):
    (spec,) = specs_as_fitted([{"spec": {"data": data}, "columns": [{"unit": None} | column]}])
    assert spec["data"].get("totals") == totals


@pytest.mark.parametrize(("stored", "convert"), [({}, False), ({"quantity": None}, None)])
def test_an_earlier_run_keeps_the_units_of_its_netcdf_files(stored, convert):
    data = {"path": "data/a.nc", "join": [{"path": "data/b.csv"}, {"path": "data/c.NC4"}]}
    column = {"name": "flow", "unit": None, "total": False} | stored
    (spec,) = specs_as_fitted([{"spec": {"data": data}, "columns": [column]}])
    assert [each.get("convert") for each in (spec["data"], *spec["data"]["join"])] == [convert, None, convert]
