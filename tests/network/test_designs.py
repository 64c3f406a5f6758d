"""A design is found by its number, and a new one leaves the old one's specs, runs and weights as they were."""

import json

import numpy as np
import pandas as pd
import pytest
import safetensors.numpy
import yaml

import hydrorun
from hydrorun.core.errors import SpecError
from hydrorun.network.design import River
from hydrorun.network.design1.design import Design1
from hydrorun.network.registry import DESIGNS
from hydrorun.network.units import unit_fault
from hydrorun.network.weights import read_weights, weights_file, weights_of
from hydrorun.spec.models import PretrainedSpec
from hydrorun.store.model import load_model
from tests.helpers import NO_PLOTS, cli
from tests.records import made_record, made_river, river

FIRST = DESIGNS[1]
FACTS = {"name": "mine", "rivers": 2, "seen_until": "1990-06-30"}


@pytest.fixture
def second(monkeypatch, tmp_path):
    """A design with other limits and no temperature, whose weights are the first's."""

    class Design2(Design1):
        number, least_days, roles, bundled_weights = 2, 120, ("rain",), tmp_path / "second.safetensors"

    monkeypatch.setitem(DESIGNS, 2, Design2())
    Design2.bundled_weights.write_bytes(weights_file(DESIGNS[2], read_weights(FIRST.bundled_weights).arrays, FACTS))
    return DESIGNS[2]


def test_a_spec_without_a_number_has_design_1_and_a_run_stores_its_number(second, station, tmp_path, no_pages):
    path = station(river(300).assign(temp=np.arange(300) / 30))
    old, new = (
        hydrorun.fit({"data": path, "model": {"type": "pretrained", **keys}, **NO_PLOTS}, tmp_path)
        for keys in ({}, {"design": 2})
    )
    assert [(run.specs[0]["model"]["design"], run.specs[0]["model"]["temp"]) for run in (old, new)] == [
        (1, "temp"),
        (2, None),
    ]
    assert [load_model(run).forecaster.steps_read for run in (old, new)] == [90, 120]
    stored = new.forecasts.iloc[-1]
    assert hydrorun.forecast(new, at=stored["issued"]).table["forecast"][0] == pytest.approx(stored["forecast"])


def test_a_file_is_forecast_by_the_design_of_the_weights_that_are_named(second, station):
    path = station(river(100))
    assert len(hydrorun.forecast(path).table) == 7
    with pytest.raises(hydrorun.InputError, match="needs 120 days"):
        hydrorun.forecast(path, weights=second.bundled_weights)


def test_weights_of_another_design_than_the_specs_are_refused_with_their_number(second):
    with pytest.raises(SpecError, match=r"is of design 2, not 1\. Set model\.pretrained\.design to 2\."):
        weights_of(PretrainedSpec(weights=second.bundled_weights), "model.pretrained")
    assert weights_of(PretrainedSpec(weights=second.bundled_weights, design=2)).seen_until == pd.Timestamp("1990-06-30")


def test_weights_without_a_number_are_of_design_1_and_those_of_an_unknown_one_need_an_upgrade(tmp_path):
    def written(facts):
        metadata = {"hydrorun": json.dumps(FACTS | facts)}
        (tmp_path / "weights.safetensors").write_bytes(safetensors.numpy.save({"input": np.ones(1)}, metadata))
        return tmp_path

    assert read_weights(written({})).design is FIRST
    with pytest.raises(SpecError, match="was made by a newer hydrorun"):
        read_weights(written({"design": 99}))


def test_bundled_weights_that_are_gone_need_a_new_install(second):
    second.bundled_weights.unlink()
    with pytest.raises(SpecError, match=r"second\.safetensors\. Install hydrorun again\.$"):
        weights_of(PretrainedSpec(design=2))


def test_pretraining_a_design_prints_a_model_section_that_names_it(second, station, tmp_path):
    for seed in (0, 1):
        station(river(400, seed=seed), f"river{seed}.csv")
    spec = {"data": "river*.csv", "design": 2, "network": {"members": 1, "units": 2}, "training": {"epochs": 1}}
    printed = cli("pretrain", station(yaml.safe_dump(spec), "spec.yaml"), "--out", tmp_path / "runs").stdout
    keys = yaml.safe_load(printed.split("In a spec: ")[1].splitlines()[0])
    assert weights_of(PretrainedSpec(**keys["model"])).design is second


def test_a_rain_forecast_fills_its_room_up_to_the_first_day_without_one():
    inputs = FIRST.inputs(River(made_river(100), {"rain": "rain"}))[-1:]
    rows = FIRST.with_weather_forecast(inputs, {"rain": np.array([[4, 0, np.nan, 9]])})
    assert (rows.shape, rows[0, -7:].tolist()) == ((1, FIRST.input_count), [4, 0, -1, -1, -1, -1, -1])
    assert (rows[0, :-7].tolist(), inputs[0, -7:].tolist()) == (inputs[0, :-7].tolist(), [-1] * 7)


@pytest.mark.parametrize(
    ("record", "horizon", "fault"),
    [
        (made_record([1] * 90), 7, None),
        (made_record([1] * 99 + [-1]), 1, None),
        (made_record([1] * 98 + [-1]), 1, "reads no values below 0, and flow has many"),
        (made_record([1] * 89 + [None]), 1, "needs 90 days of flow, and river.csv has 89. Use"),
        (made_record([1] * 90), 8, "reaches 7 days ahead, not 8"),
        (made_record([1] * 90, "1h"), 1, "river.csv is hourly. Set data.resample to daily, or use another model"),
        (made_record([1] * 90, "1MS"), 1, "river.csv is monthly. Use another model"),
    ],
)
def test_the_records_that_design_1_can_forecast(record, horizon, fault):
    found = FIRST.record_fault(record, [horizon], len(record))
    assert fault in found if fault else found is None


@pytest.mark.parametrize(
    ("role", "values", "unit", "reason"),
    [
        ("rain", [0.91] * 21, None, None),
        ("rain", [0.5] * 20, None, None),
        ("rain", [0.5] * 21 + [0], None, "averages 0.5 on a wet day, and reaches 0.5"),
        ("rain", [41] * 11, "mm", "averages 41 on a wet day, and reaches 41"),
        ("rain", [21] * 364, None, None),
        ("rain", [21] * 365, None, "averages 21 on a wet day, and reaches 21"),
        ("rain", [None], "in", "is in inches"),
        ("temp", [34, None], None, None),
        ("temp", [35], None, "averages 35"),
        ("temp", [5], "°F", "is in °F"),
    ],
)
def test_weather_that_is_evidently_in_another_unit(role, values, unit, reason):
    record = made_record([1] * len(values), units={role: unit}, **{role: values})
    wanted = "mm" if role == "rain" else "°C"
    expected = reason and f"the pretrained network reads {role} in {wanted}, but {role} in river.csv {reason}."
    assert unit_fault(record, role, role, len(values)) == expected
