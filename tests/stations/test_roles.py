import pytest

from hydrorun.stations.record import Fault
from hydrorun.stations.roles import RAIN, TEMP, column_for, observed_rain, shown_rain
from tests.stations.builders import NAN, record_with


def record(*names, target="flow", **fields):
    return record_with({name: [1, 2] for name in ("flow", *names)}, target=target, **fields)


@pytest.mark.parametrize(
    ("role", "chosen", "other"),
    [
        (RAIN, "rain", "rain_forecast"),
        (RAIN, "precip", "rain_forecast"),
        (RAIN, "precip", "rain_sim"),
        (RAIN, "precip", "rain_flag"),
        (RAIN, "Rain", "precip"),
        (RAIN, "precip", "temp"),
        (TEMP, "temp", "temp_forecast"),
        (TEMP, "tmean", "temp_max"),
        (TEMP, "temp_max", "rain"),
    ],
)
def test_the_order_of_the_columns_does_not_decide_a_role(role, chosen, other):
    assert column_for(role, record(chosen, other)) == chosen
    assert column_for(role, record(other, chosen)) == chosen


def test_of_two_equal_claims_the_first_has_the_role():
    assert column_for(RAIN, record("prcp", "precip")) == "prcp"
    assert column_for(RAIN, record("precip", "prcp")) == "precip"


def test_a_forecast_a_flag_the_target_and_an_unreadable_column_have_no_role_even_alone():
    assert column_for(RAIN, record("rain_forecast")) is None
    assert column_for(RAIN, record("rain_flag")) is None
    assert column_for(RAIN, record("rain", target="rain")) is None
    assert column_for(RAIN, record(faults={"rain": Fault("unreadable")}), among=["rain"]) is None


def test_a_role_may_be_sought_among_some_columns():
    both = record("rain", "precip")
    assert column_for(RAIN, both, among=["flow", "absent", "precip"]) == "precip"
    assert column_for(RAIN, both, among=[]) is None


@pytest.mark.parametrize(("values", "expected"), [([0, 0.1], "rain"), ([0, 0], None), ([NAN, NAN], None)])
def test_rain_is_observed_only_if_some_fell(values, expected):
    assert observed_rain(record_with({"rain_forecast": [5, 5], "rain": values})) == expected


def test_a_record_without_rain_has_none_to_observe_or_show():
    assert observed_rain(record("rain_forecast")) is None
    assert shown_rain(record("rain_forecast"), ["rain_forecast"]) is None


def test_plots_show_the_rain_that_the_model_reads_or_else_the_records():
    both = record("rain", "precip", "rain_forecast")
    assert shown_rain(both, ["flow", "precip"]) == "precip"
    assert shown_rain(both, ["flow", "rain_forecast"]) == "rain"
