import numpy as np
import pytest

from hydrorun.stations.columns import describe
from hydrorun.stations.kinds import SeriesKind, kind_by_heading, series_kind, well_below_zero
from tests.stations.builders import NAN, floats


def kind(heading, values, given=None):
    return series_kind(describe(heading, None), floats(values), given)


@pytest.mark.parametrize(
    ("name", "unit", "expected"),
    [
        ("flow", None, "flow"),
        ("rain", "cm", "amount"),
        ("Pan evaporation", "mm", "amount"),
        ("storage", None, "amount"),
        ("EC", None, "amount"),
        ("Mire", "µS/cm", "amount"),
        ("Flow velocity", None, "amount"),
        ("Sediment discharge", None, "amount"),
        ("Storage level", None, "level"),
        ("Storage release", None, None),
        ("Wind River", None, None),
        ("W1", None, None),
        ("W Fork", None, None),
        ("H 2", None, "level"),
        ("Depth", None, "level"),
        ("Flow depth", None, "level"),
        ("Flow depth", "mm", "flow"),
        ("Mire", "°C", "signed"),
        ("flow", "°C", "signed"),
        ("temp", None, "signed"),
        ("net inflow", None, "signed"),
        ("Tmax", None, "signed"),
        ("Q", "m", "level"),
        ("Bewdley", "ft", "level"),
        ("stage", None, "level"),
        ("H", None, "level"),
        ("PoolElev", None, "level"),
        ("upstream", None, "flow"),
        ("Highmoor", None, None),
        *[(river, None, None) for river in ("Baro", "Speed", "Tas", "Regen", "Vodopad", "Eleven Point")],
        ("Salinity Creek at Mill", None, None),
        ("Baro", "hPa", "amount"),
        ("Wind speed", None, "amount"),
        ("Regen", "mm", "amount"),
        ("Wassertemperatur", None, "signed"),
        ("WTemp", None, "signed"),
        ("Stan wody", None, "level"),
        ("Vattenstånd", None, "level"),
    ],
)
def test_the_kind_that_a_heading_shows(name, unit, expected):
    assert kind_by_heading(describe(name, unit)) == expected


def test_well_below_zero_is_beyond_a_fiftieth_of_the_root_mean_square():
    # The squares of the finite values are 2,500 on average.
    assert well_below_zero(floats([-1, 99, 14, NAN, np.sqrt(2)])).tolist() == [False] * 5
    assert well_below_zero(floats([-1.01, 99, 14, NAN, 1])).tolist() == [True, False, False, False, False]
    assert well_below_zero(floats([NAN, -np.inf])).tolist() == [False, True]


@pytest.mark.parametrize(
    ("heading", "values", "expected"),
    [
        ("stage", [-1, -2, -3], "level: may fall below the gauge's 0 (by its heading)"),
        ("temp", [1, 2], "signed: may be below 0 (by its heading)"),
        ("flow", [5, -1, -2], "flow: never below 0 (by its heading)"),
        ("flow", [5, -1, -2, NAN, -3], "signed: may be below 0 (as it is at 3 of 4 steps)"),
        ("flow", [5, -1, -1, -1], "flow: never below 0 (by its heading)"),
        ("flow", [-1, -2, -3] + [5] * 2997, "flow: never below 0 (by its heading)"),
        ("flow", [-1, -2, -3] + [5] * 2996, "signed: may be below 0 (as it is at 3 of 2,999 steps)"),
        ("Mire", [10.5, 11.5] * 150, "level: may fall below the gauge's 0 (it varies little, far from 0)"),
        ("Mire", [1, 1.01] * 150, "level: may fall below the gauge's 0 (it varies little, far from 0)"),
        ("Mire", [10.5, 11.5] * 149 + [11], "flow: never below 0 (by its values)"),
        ("Mire", [20, 22] * 150, "flow: never below 0 (by its values)"),
        ("Mire", [10] * 300, "flow: never below 0 (by its values)"),
        ("flow", [10.5, 11.5] * 150, "flow: never below 0 (by its heading)"),
    ],
)
def test_the_kind_of_a_series_and_its_reason(heading, values, expected):
    found = kind(heading, values)
    assert str(found) == expected
    assert found.is_flow == expected.startswith("flow") == (found.decimals is None)


def test_an_amount_is_not_called_a_flow_but_is_treated_as_one():
    found = kind("evaporation", [1, 3])
    assert (str(found), found.is_flow, found.decimals) == ("amount: never below 0 (by its heading)", True, None)


def test_a_given_kind_outranks_the_heading_and_the_values():
    assert kind("stage", [-1, -2, -3], "flow") == SeriesKind("flow", "by data.kind", None)


def test_a_levels_decimals_show_a_twentieth_of_its_usual_change():
    expected = {1e-9: 6, 0.01: 4, 0.19: 3, 0.2: 2, 2: 1, 20: 0, 5000: 0, 0: 3}
    assert {change: kind("stage", [1, 1 + change]).decimals for change in expected} == expected
    assert kind("stage", [1]).decimals == 3


def test_a_flow_is_shown_to_four_figures_and_a_level_to_its_decimals():
    flow = SeriesKind("flow", "", None)
    shown = {0.123456: "0.1235", 9999.4: "9999", 1e4: "10000", -123_456.7: "-123457", 1e12: "1e+12"}
    assert {value: flow.text(value) for value in shown} == shown
    assert [SeriesKind("level", "", 2).text(value) for value in (103.456, -0.001)] == ["103.46", "0.00"]
