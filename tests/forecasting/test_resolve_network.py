"""Which columns the pretrained network reads, and what it passes over."""

import numpy as np
import pytest

from hydrorun.core.errors import SpecError
from hydrorun.forecasting.resolving.network import blended_spec
from tests.forecasting.helpers import resolved
from tests.records import made_record, river

FRAME = river(200)
FLOW, RAIN = FRAME["flow"], FRAME["rain"]
RIVER = made_record(FLOW, rain_forecast=RAIN, rain=RAIN, temp=np.arange(200) / 10)
BLEND = {"type": "committee", "pretrained": True}


def test_the_network_takes_the_rain_and_the_temperature_and_is_one_unscaled_model():
    spec, notes = resolved(RIVER, model="pretrained", horizons=[1, 2])
    assert (spec.network.columns, spec.network.design, notes) == ({"rain": "rain", "temp": "temp"}, 1, [])
    assert (spec.lags, spec.scaling, spec.strategy) == ({"flow": 4, "rain": 4}, "none", "mimo")
    assert resolved(RIVER, **spec.plain()) == (spec, [])


def test_a_column_can_be_named_or_done_without():
    spec = resolved(RIVER, model={"type": "pretrained", "rain": "none", "temp": "TEMP"})[0]
    assert (spec.network.columns, spec.lags) == ({"rain": None, "temp": "temp"}, {"flow": 4})


def test_it_says_what_it_passes_over():
    keys = {"lags": 2, "season": True, "ssa": True, "strategy": "recursive", "future": ["temp", "rain"]}
    spec, notes = resolved(RIVER, model="pretrained", **keys)
    assert (spec.season, spec.ssa, spec.future.columns) == (False, None, ["rain"])
    assert notes == [
        "The pretrained network makes its own inputs, and passes over lags, season and ssa.",
        "The pretrained network forecasts every horizon at once, so recursive is passed over.",
        "Of the weather forecasts, the pretrained network reads rain only.",
    ]
    assert resolved(RIVER, model="pretrained", future=["rain"])[1] == []


@pytest.mark.parametrize(("test", "is_noted"), [("2000-12-31", True), ("2001-01-01", False)])
def test_a_test_period_in_years_that_the_weights_have_seen_is_noted(test, is_noted):
    notes = resolved(made_record(FLOW, start="2000-08-01"), model="pretrained", split={"test": test})[1]
    note = (
        "The pretrained weights have seen other rivers up to 2000, and the test period starts before 2001-01-01. If "
        "this river or a neighbour was among them, the scores may be too good."
    )
    assert notes == ([note] if is_noted else [])


def test_a_blended_network_reads_only_what_the_committee_does():
    spec = resolved(RIVER, model=BLEND, lags={"flow": 2, "rain": 1}, ensemble=3, season=True, future=["rain"])[0]
    network = blended_spec(spec)
    assert network.model.model_dump(exclude={"weights"}) == {
        "type": "pretrained",
        "tune": True,
        "rain": "rain",
        "temp": None,
        "design": 1,
    }
    assert (network.ensemble, network.season, network.optimizer, network.future.columns) == (1, False, None, ["rain"])
    assert blended_spec(resolved(RIVER, model=BLEND, future=["temp"])[0]).future is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": {"type": "pretrained", "design": 9}}, "model.design: this hydrorun has no design 9. Choose 1"),
        ({"model": BLEND | {"pretrained": {"design": 9}}}, "model.pretrained.design: this hydrorun has no design 9"),
        (
            {"model": BLEND | {"pretrained": {"rain": "rain"}}},
            "model.pretrained.rain: rain is not among the committee's",
        ),
        ({"model": {"type": "pretrained", "rain": "flow"}, "horizons": 8}, "model: the pretrained network reaches 7"),
        (
            {"model": "pretrained", "split": {"test": 111}},
            "needs 90 days of flow, and river.csv has 89 before the test",
        ),
        (
            {"model": "pretrained", "future": ["temp"]},
            "future: the pretrained network reads forecasts of its rain only",
        ),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(SpecError, match=message):
        resolved(RIVER, **keys)


def test_weather_in_another_unit_is_refused_with_a_way_to_do_without_it():
    with pytest.raises(SpecError) as error:
        resolved(made_record(FLOW, rain=RAIN, units={"rain": "in"}), model="pretrained")
    assert str(error.value) == (
        "model.rain: the pretrained network reads rain in mm, but rain in river.csv is in inches. Convert it, or set "
        "this key to none to do without it."
    )
