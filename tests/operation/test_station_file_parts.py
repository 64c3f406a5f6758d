"""The spec that a station file gets, and the scores of its last year."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.forecasting.forecasts import Forecasts
from hydrorun.forecasting.uncertainty.distribution import Distribution
from hydrorun.operation import station_file
from hydrorun.operation.latest_record import Latest
from hydrorun.operation.station_file import last_year, network_spec
from tests.forecasting.helpers import spec_of
from tests.records import made_record

FLOW, RAIN = np.arange(1, 101), np.full(100, 3.0)


def spec_for(record, horizons=None, weights=None, with_weather=False):
    return network_spec("beck", Latest(record, record, spec_of().data), horizons, weights, with_weather)


def test_the_spec_has_every_horizon_and_the_weather_that_has_values():
    spec = spec_for(made_record(FLOW, rain=RAIN, temp=[None] * 100), with_weather=True)
    assert (spec.name, spec.horizons, spec.future.columns) == ("beck", [1, 2, 3, 4, 5, 6, 7], ["rain"])
    assert (spec.network.columns, spec.network.tune, spec.network.design) == ({"rain": "rain", "temp": None}, False, 1)
    spec = spec_for(made_record(FLOW, temp=[None] * 99 + [5]), horizons=[3, 1, 3])
    assert (spec.horizons, spec.future, spec.network.columns) == ([1, 3], None, {"rain": None, "temp": "temp"})


@pytest.mark.parametrize(
    ("record", "options", "message"),
    [
        (made_record(FLOW[:89]), {}, "river.csv: the pretrained network needs 90 days of flow, and river.csv has 89"),
        (
            replace(made_record(FLOW, rain=RAIN), target="rain"),
            {},
            "forecasts flows and levels. For rain, use hydrorun init",
        ),
        (made_record(FLOW, temp=RAIN + 280), {}, "but temp in river.csv averages 283. Convert it or remove the column"),
        (made_record(FLOW), {"with_weather": True}, "--future: river.csv has no rain"),
    ],
)
def test_refusals(record, options, message):
    with pytest.raises(InputError, match=message):
        spec_for(record, **options)


def test_weights_that_are_not_there_are_named_by_their_option(tmp_path):
    with pytest.raises(InputError, match=r"^--weights: there is no "):
        spec_for(made_record(FLOW), weights=tmp_path)


def scores_of(flows, monkeypatch):
    """Of a forecaster that says 10 at both its horizons, with an interval from 8 to 12."""

    def distribution(forecasts, track_record):
        return Distribution(np.array([0.05, 0.95]), np.tile([8.0, 12.0], (forecasts.values.size, 1)))

    def forecasts(record, issues):
        return Forecasts.without_weather(issues, np.full((len(issues), 2), 10.0))

    monkeypatch.setattr(station_file, "own_uncertainty", lambda *_, **__: SimpleNamespace(distribution=distribution))
    return last_year(SimpleNamespace(spec=None, horizons=[1, 2], forecasts=forecasts), made_record(flows))


def test_the_last_years_coverage_counts_both_bounds_as_inside_and_what_lies_beyond_either_as_outside(monkeypatch):
    near, far = scores_of([10, 7, 8, 12, 13, 14, None, 10], monkeypatch).to_dict("records")
    errors = {"RMSE": (42 / 5) ** 0.5, "RMSE_persistence": (28 / 5) ** 0.5, "Gbench": 1 - 42 / 28}
    assert near == pytest.approx({"horizon": 1, "n": 5, **errors, "coverage90": 0.4})
    assert (far["n"], far["coverage90"]) == (5, 0.6)


def test_the_last_year_has_365_forecasts_for_the_next_day(monkeypatch):
    assert scores_of(np.arange(1000), monkeypatch)["n"].tolist() == [365, 364]
    assert scores_of([1], monkeypatch)["coverage90"].isna().all()


@pytest.mark.parametrize(
    ("start", "skill", "others", "expected"),
    [
        ("2001-01-01", [0, np.nan], {"rain": RAIN}, []),
        ("2000-12-31", [0.5], {"rain": RAIN}, ["and this file's last year starts before 2001-01-01"]),
        ("2001-01-01", [0.9, -0.1], {"rain": RAIN}, ["did worse than repeating the last value at t+2. Do not"]),
        ("2001-01-01", [0.5], {}, ["so the network reads none. With rain it does far better."]),
        ("2001-01-01", [0.5], {"a": RAIN, "b": RAIN}, ["reads none. If a or b is rain in mm, rename it rain."]),
    ],
)
def test_warnings(start, skill, others, expected):
    record = made_record(FLOW, start=start, **others)
    scores = pd.DataFrame({"horizon": range(1, len(skill) + 1), "Gbench": skill})
    cautions = list(station_file._cautions(spec_for(record), record, scores))
    assert all(part in caution.warning for part, caution in zip(expected, cautions, strict=True))
    marked = [(each.note, each.horizons) for each in cautions if each.note]
    assert marked == ([("worse than persistence last year", (2,))] if -0.1 in skill else [])


def test_a_storage_is_forecast_with_a_caution():
    record = replace(made_record(FLOW, rain=RAIN, storage=FLOW), target="storage")
    cautions = station_file._cautions(spec_for(record), record, pd.DataFrame({"horizon": [1], "Gbench": [0.5]}))
    assert [each.note for each in cautions] == ["not a flow or a level"]


def test_a_services_rain_in_another_unit_is_passed_over_with_the_reason():
    record = made_record(FLOW, units={"tp": "m"}, tp=RAIN)
    (caution,) = station_file._cautions(spec_for(record), record, pd.DataFrame({"horizon": [1], "Gbench": [0.5]}))
    assert caution.warning.startswith("tp is not used as the rain: the pretrained network reads rain in mm")
