"""A spec meets its record."""

import numpy as np
import pytest

from hydrorun.core.errors import SpecError
from hydrorun.forecasting.resolving import auto_lags
from hydrorun.forecasting.resolving.resolve import named_lags, resolve_except_auto_lags, resolve_widest
from tests.forecasting.helpers import resolved, spec_of
from tests.records import made_record, made_river

RIVER = made_river(200)
FLOW = RIVER.observed["flow"]
BOTH = {"flow": 2, "rain": 1}
WHOLE = {"name": "haar", "level": 1, "mode": "whole-record"}


def with_gaps(values, steps):
    return np.where(np.isin(np.arange(len(values)), steps), np.nan, values)


def test_names_become_the_records_own_and_defaults_are_filled_in():
    spec, notes = resolved(RIVER, lags={"FLOW": 2, "Rain": 1}, means={"RAIN": [4], "flow": []}, future=["RAIN"])
    assert (spec.data.target, spec.lags, spec.means) == ("flow", BOTH, {"rain": [4]})
    assert (spec.future.columns, spec.scaling, notes) == (["rain"], "standard", [])


@pytest.mark.parametrize(("step", "lags"), [("1D", 4), ("1h", 4), ("1MS", 12)])
def test_the_default_lags_are_the_targets(step, lags):
    assert named_lags(spec_of(), made_record(FLOW, step)) == {"flow": lags}


@pytest.mark.parametrize("transform", [{"target": "log", "flow": "sqrt"}, {"flow": "sqrt", "target": "log"}])
def test_a_setting_under_the_targets_name_outranks_a_bare_one(transform):
    assert resolved(RIVER, transform=transform)[0].transform == {"flow": ["sqrt"]}


@pytest.mark.parametrize(
    ("keys", "notes"),
    [
        ({"lags": {}}, ["Only past values of flow are used. To add rain, set lags."]),
        ({"lags": {}, "means": {"rain": [3]}}, []),
        ({"lags": {}, "future": ["rain"]}, []),
        ({"lags": 2, "transform": {"rain": "sqrt"}}, ["rain has a transform but no lags, so it is not used."]),
        ({"transform": {"flow": "change", "rain": "sqrt"}}, []),
        ({"model": {"type": "anfis", "partition": "fcm", "mfs": 3}}, ["partition: fcm does not use mfs."]),
        ({"model": {"type": "ffnn", "output_activation": "logsig"}, "scaling": "none"}, []),
        (
            {"model": {"type": "ffnn", "output_activation": "tansig"}, "scaling": "standard"},
            [
                "With scaling: standard, the model's output activation cannot reach all of the target's range. Use "
                "scaling: minmax."
            ],
        ),
    ],
)
def test_notes(keys, notes):
    assert resolved(RIVER, **{"lags": BOTH, **keys})[1] == notes


@pytest.mark.parametrize(("count", "is_noted"), [(9, False), (10, True), (11, True), (12, False)])
def test_a_count_of_steps_that_is_a_year_of_the_record_is_noted(count, is_noted):
    record = made_record(np.arange(500), start="0010-01-01")
    note = f"split.test: {count} counts days. For the year, write {count}-01-01."
    assert resolved(record, split={"test": count})[1] == ([note] if is_noted else [])


@pytest.mark.parametrize(("gap", "wavelet", "count"), [(5, WHOLE, 1), (190, WHOLE, 1), (130, WHOLE, 0), (5, "haar", 0)])
def test_a_gap_in_training_or_test_is_an_edge_of_a_whole_record_decomposition(gap, wavelet, count):
    notes = resolved(made_record(FLOW, rain=with_gaps(FLOW, [gap])), lags=BOTH, wavelet=wavelet)[1]
    assert [note[:55] for note in notes] == ["A whole-record decomposition has an edge at every gap, "] * count


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"lags": {"flow": 1, "FLOW": 2}}, "lags.FLOW: the column flow is named twice here. Keep one of the two."),
        ({"transform": {"rain": "change"}}, "transform.rain: change applies to the target (flow) only. Remove it."),
        ({"cycles": ["day"]}, "cycles: river.csv is daily, so a day has no cycle. Remove it."),
        ({"future": ["flow"]}, "future: flow is what is forecast. Name an input here, such as rain."),
        ({"lags": 0, "means": [3]}, "lags: these make 0 inputs. A model takes from 1 to 20,000."),
        ({"lags": 20_001}, "lags: these make 20,001 inputs. A model takes from 1 to 20,000."),
        ({"lags": {"flow": {"D1": 1}}}, "lags.flow: D1 needs the wavelet section. Add it, as in wavelet: db4."),
        (
            {"lags": {"flow": {"S2": 1, "S3": 1}}},
            "lags.flow: S2 needs the ssa section. Add it, as in ssa: {window: 12}.",
        ),
        ({"ssa": {"series": "rain"}}, "ssa.series: rain is not an input. Give it lags, or remove it here."),
        (
            {"lags": {"flow": {"S1": 1}, "rain": 1}, "ssa": {"series": "rain"}},
            "ssa.series: flow has lags by part, so it must be listed here.",
        ),
        (
            {"lags": [8], "wavelet": {"name": "haar", "level": 1, "transform": "dwt", "window": 8}},
            "wavelet.window: lag 8 lies outside this window. Make it longer.",
        ),
        (
            {"lags": {"rain": 1}, "strategy": "recursive"},
            "strategy: recursive feeds forecasts of flow back in, but flow has no lags. Give it lags, or use miso, "
            "mimo or mismo.",
        ),
        (
            {"wavelet": WHOLE, "strategy": "recurrent", "horizons": [1, 2]},
            "strategy: recurrent feeds forecasts back in, and a forecast has no whole-record decomposition. Use miso, "
            "mimo or mismo, or mode: causal.",
        ),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(SpecError) as error:
        resolved(RIVER, **keys)
    assert str(error.value) == message


@pytest.mark.parametrize(
    "keys",
    [
        {"lags": 20_000},
        {"lags": {"rain": 1}},
        {"cycles": ["week"]},
        {"wavelet": WHOLE, "strategy": "recurrent"},
        {
            "lags": {"flow": [7], "rain": [9]},
            "wavelet": {"name": "haar", "transform": "dwt", "window": 8, "series": "flow"},
        },
    ],
)
def test_what_is_just_within_the_limits_resolves_and_then_stays_the_same(keys):
    spec = resolved(RIVER, **keys)[0]
    assert resolved(RIVER, **spec.plain())[0].plain() == spec.plain()


def test_weather_forecasts_may_add_twenty_thousand_inputs():
    record = made_record(FLOW, rain=FLOW, temp=FLOW, wind=FLOW)
    assert resolved(record, future=["rain", "temp"], horizons=[1, 10_000])[0].future.columns == ["rain", "temp"]
    with pytest.raises(SpecError, match=r"future: up to t\+6667, this makes too many inputs"):
        resolved(record, future=["rain", "temp", "wind"], horizons=[1, 6667])


def test_open_parts_are_spelt_out_and_a_decompositions_columns_are_named():
    lags = {"flow": {"*": 1, "A": 3}, "rain": {"A": 2}}
    spec = resolved(RIVER, lags=lags, wavelet={"name": "haar", "level": 2, "series": ["FLOW", "flow", "Rain"]})[0]
    assert spec.lags == {"flow": {"D1": 1, "D2": 1, "A2": 3}, "rain": {"A2": 2}}
    assert spec.wavelet.series == ["flow", "rain"]


def test_a_models_defaults_are_settled_by_the_number_of_inputs():
    assert [resolved(RIVER, model="anfis", lags=lags)[0].model.partition for lags in (5, 6)] == ["grid", "fcm"]


@pytest.mark.parametrize(("missing", "is_taken"), [(20, True), (21, False)])
def test_auto_takes_a_column_whose_gaps_leave_four_fifths_of_the_samples_before_the_test(missing, is_taken):
    """The 111 steps before the test period give 100 samples of 12 lags."""
    record = made_record(FLOW, rain=with_gaps(FLOW, [*range(missing), *range(111, 200)]), flag=FLOW)
    lags = named_lags(spec_of(lags="auto", split={"test": 89}), record)
    assert list(lags) == (["flow", "rain"] if is_taken else ["flow"])


def test_auto_says_what_it_passes_over_and_what_it_finds_no_delay_for():
    spec, notes = resolved(made_record(FLOW, temp=np.ones(200), flag=FLOW), lags="auto")
    assert spec.lags["temp"] == []
    assert notes == [
        "lags: auto passes over flag, as flags or counters, or for their gaps. To use one, name it in lags.",
        "lags: auto finds no delay at which temp tells about flow.",
    ]


def test_the_widest_spec_has_every_lag_that_auto_could_choose_and_a_folds_spec_leaves_them_open():
    spec = spec_of(lags={"flow": "auto", "rain": 2}, model="anfis")
    assert resolve_widest(spec, RIVER).lags == {"flow": 12, "rain": 2}
    assert resolve_widest(spec, made_record(FLOW, "1h", rain=FLOW)).lags == {"flow": 48, "rain": 2}
    for_folds = resolve_except_auto_lags(spec, RIVER)
    assert (for_folds.lags, for_folds.model.partition, for_folds.scaling) == (spec.lags, "auto", "standard")
    assert resolve_except_auto_lags(spec_of(model="anfis"), RIVER).model.partition == "grid"
    assert resolve_except_auto_lags(spec_of(model="pretrained", lags="auto"), RIVER).lags == {"flow": 4, "rain": 4}


def delayed_river(steps=1500):
    """Rain acts on the next flow from three steps back, and a change upstream from five."""
    rng = np.random.default_rng(0)
    rain, changes = rng.exponential(1, steps), rng.normal(size=steps)
    flow = np.zeros(steps)
    for t in range(6, steps):
        flow[t] = 0.7 * flow[t - 1] + rain[t - 4] + changes[t - 6] + 0.1 * rng.normal()
    return made_record(flow + 50, rain=rain, upstream=changes.cumsum())


@pytest.mark.parametrize(
    ("horizons", "rain", "upstream"),
    [([1], [3], [5, 6]), ([3], [1, 3], [3, 4, 5, 6]), ([4], [0, 3], [2, 3, 5, 6]), ([6], [3], [0, 1, 5, 6])],
)
def test_auto_finds_each_delay_and_moves_it_up_for_further_horizons(horizons, rain, upstream):
    record = delayed_river()
    lags = {"flow": "auto", "rain": "auto", "upstream": "auto"}
    chosen = auto_lags.choose_lags(lags, {}, horizons, record, np.arange(1500) < 1400)
    assert chosen == {"flow": [0], "rain": rain, "upstream": upstream}


@pytest.mark.parametrize(("training", "most"), [(9, None), (10, 2), (34, 6), (200, 12)])
def test_auto_looks_back_over_a_fifth_of_a_short_training_period(monkeypatch, training, most):
    asked = []
    monkeypatch.setattr(auto_lags.correlations, "own_lags", lambda *given: asked.append(given) or [0])
    chosen = auto_lags.choose_lags(
        {"flow": "auto", "rain": 3}, {"flow": ["sqrt"]}, [1], RIVER, np.arange(200) < training
    )
    assert chosen == {"flow": [0] if most else 1, "rain": 3}
    assert [(values.tolist(), lags) for values, lags in asked] == (
        [(np.sqrt(FLOW[:training]).tolist(), most)] if most else []
    )
