"""A forecast issued at time t depends on nothing observed after t."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hydrorun
from hydrorun.evaluation.outcome import BASELINES
from hydrorun.forecasting import storing
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.network.design1.inputs import river_inputs
from tests.helpers import NO_PLOTS, STRATEGIES, scores, tables
from tests.records import archive_of, river, series

pytestmark = pytest.mark.usefixtures("no_pages")

RECORDS = {  # resample: the file's step, its length, and whether training spans a year
    None: ("D", 800, True),
    "daily": ("6h", 1200, False),
    "weekly": ("D", 1500, True),
    "monthly": ("D", 5000, True),
}
MODELS = [{"model": "linear"}, {"model": {"type": "ffnn", "hidden": [2]}, "optimizer": {"epochs": 4, "patience": 2}}]


@st.composite
def cases(draw, wavelets, strategy):
    resample = draw(st.sampled_from(list(RECORDS)))
    freq, steps, has_year = RECORDS[resample]
    transform = [draw(st.sampled_from(["none", "log", "sqrt"]))]
    transform += draw(st.sets(st.sampled_from(["change"] + ["deseasonalise"] * has_year)))
    keys = {
        "data": {
            "resample": resample,
            "fill": draw(st.sampled_from([0, 1, 3])),
            "coverage": draw(st.sampled_from([0.7, 1])),
        },
        "lags": {"flow": draw(st.sampled_from([2, [0, 3]])), "rain": draw(st.sampled_from([0, 1, [1]]))},
        "means": draw(st.sampled_from([{}, {"flow": [3], "rain": [2, 6]}])),
        "season": draw(st.booleans()),
        "wavelet": draw(wavelets),
        "ssa": draw(st.sampled_from([None, {"window": 4, "components": 2}])),
        "ensemble": draw(st.sampled_from([1, 1, 2])),
        "transform": {"flow": transform, "rain": draw(st.sampled_from(["none", "sqrt"]))},
        "scaling": draw(st.sampled_from(["standard", "minmax", "unit", "none"])),
        "horizons": [1, 2, 4],
        "strategy": strategy,
        **draw(st.sampled_from(MODELS)),
    }
    return keys, river(steps, freq), draw(st.integers(0, 10**6))


FIRST_TEST_ISSUES = {}


def first_test_issue(station, frame, data):
    """The row of the frame from which the first test forecast is issued: the last one before the test period."""
    key = len(frame), data.get("resample"), data.get("coverage")
    if key not in FIRST_TEST_ISSUES:
        first = tables(station(frame), data)["forecasts"].query("phase == 'test'")["issued"].min()
        FIRST_TEST_ISSUES[key] = int(frame["date"].searchsorted(first))
    return FIRST_TEST_ISSUES[key]


def assert_past_is_unchanged(station, case):
    keys, frame, seed = case
    rng = np.random.default_rng(seed)
    steps = len(frame)
    # Some cuts fall on the very first test forecast, and some inside a gap that the other record closes.
    earliest = first_test_issue(station, frame, keys.get("data", {}))
    cut = earliest if seed % 4 == 0 else int(rng.integers(earliest, steps * 0.9))
    frame.loc[[steps // 5, steps // 5 + 1], "flow"] = np.nan
    if seed % 4 == 1:
        frame.loc[cut - 1 : cut + 1, ["flow", "rain"]] = np.nan
    changed = frame.copy()
    changed.loc[cut + 1 :, ["flow", "rain"]] = rng.normal(100, 200, (steps - cut - 1, 2)).round(2)
    changed.loc[[steps - 3], "flow"] = np.nan

    results = [tables(station(each), **keys)["forecasts"].query("phase == 'test'") for each in (frame, changed)]
    both = results[0].merge(results[1], on=["issued", "horizon"])
    past = both["issued"] <= frame["date"][cut]
    assert past.any() or seed % 4 == 1
    for name in ("forecast", *BASELINES):
        np.testing.assert_array_equal(both.loc[past, f"{name}_x"], both.loc[past, f"{name}_y"])
    assert (both.loc[~past, "forecast_x"] != both.loc[~past, "forecast_y"]).any()


CAUSAL = st.none() | st.fixed_dictionaries(
    {
        "name": st.sampled_from(["haar", "db2"]),
        "level": st.integers(1, 2),
        "transform": st.sampled_from(["atrous", "modwt", "dwt"]),
        "components": st.sampled_from([None, ["A1+D1", "raw"]]),
    }
)


@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=20)
@given(data=st.data())
def test_changing_the_future_changes_no_earlier_forecast(station, monkeypatch, strategy, data):
    no_scores = pd.DataFrame({"forecaster": ["model"]})  # only the forecasts are looked at
    monkeypatch.setattr("hydrorun.evaluation.tables.metric_table", lambda *_, **__: no_scores)
    assert_past_is_unchanged(station, data.draw(cases(CAUSAL, strategy)))


def scrambled_after(cut, frame, archive, seed):
    """Other observations after the cut, and other weather forecasts issued after it."""
    rng, frame, archive = np.random.default_rng(seed), frame.copy(), archive.copy()
    frame.loc[cut + 1 :, ["flow", "rain"]] = rng.uniform(0, 60, (len(frame) - cut - 1, 2)).round(2)
    later = archive["issued"] > frame["date"][cut]
    archive.loc[later, "rain"] = rng.uniform(0, 60, later.sum())
    return frame, archive


@st.composite
def service_cases(draw):
    keys = {
        "lags": {"flow": 3, "rain": draw(st.sampled_from([0, 2]))},
        "wavelet": draw(st.sampled_from([None, {"name": "haar", "level": 1}])),
        "strategy": draw(st.sampled_from(STRATEGIES)),
        "horizons": draw(st.sampled_from([[1, 3], [2, 3]])),
        "intervals": [0.5, 0.9],
        "thresholds": {"flood": 7, "low": {"below": 3}},
        "refit": draw(st.booleans()),
        **draw(st.sampled_from(MODELS)),
        **NO_PLOTS,
    }
    cut = draw(st.sampled_from([559, 560]) | st.integers(561, 780))
    return keys, cut, draw(st.sampled_from([0, 500, 559])), draw(st.sampled_from([0, 3])), draw(st.integers(0, 4))


def assert_service_ignores_the_future(station, folder, case, phase="test"):
    """For the stored forecasts with their bounds and chances, and for one issued at the cut after an outage."""
    keys, cut, archive_start, fill, outage = case
    frame = river(800)
    archive = archive_of(frame).iloc[4 * archive_start :]
    stored, issued = [], []
    for own, forecasts in ((frame, archive), scrambled_after(cut, frame, archive, cut)):
        spec = {"data": {"path": station(own), "fill": fill}, "future": {"archive": station(forecasts, "wx.csv")}}
        run = hydrorun.fit(spec | keys, folder)
        table = run.forecasts[(run.forecasts["phase"] == phase) & (run.forecasts["issued"] <= frame["date"][cut])]
        stored.append(table.drop(columns="observed").reset_index(drop=True))
        latest = station(own.assign(flow=own["flow"].mask((own.index > cut - outage) & (own.index <= cut))), "new.csv")
        issued.append(hydrorun.forecast(run, latest, at=frame["date"][cut]).table)
    assert len(stored[0])
    assert issued[0]["issued"][0] == frame["date"][cut]
    assert issued[0]["notes"].str.contains("interval widened").all() == bool(outage)
    pd.testing.assert_frame_equal(*stored, check_exact=True)
    pd.testing.assert_frame_equal(*issued, check_exact=True)


@settings(max_examples=12)
@given(service_cases())
def test_weather_outages_chances_and_refit_ignore_the_future(station, tmp_path, case):
    assert_service_ignores_the_future(station, tmp_path, case)


@pytest.mark.parametrize("use", ["as it is", "tuned", "blended"])
@pytest.mark.parametrize(("cut", "outage"), [(559, 0), (700, 3)])
def test_the_pretrained_network_ignores_the_future(station, tmp_path, small_weights, use, cut, outage):
    blend = {"type": "committee", "networks": 1, "pretrained": {"weights": small_weights}}
    model = {
        "as it is": {"model": {"type": "pretrained", "weights": small_weights}},
        "tuned": {"model": {"type": "pretrained", "tune": True, "weights": small_weights}},
        "blended": {"model": blend, "optimizer": {"epochs": 2}},
    }[use]
    keys = {"horizons": [1, 3], "intervals": [0.9], "thresholds": {"flood": 7}, "refit": True, **model, **NO_PLOTS}
    assert_service_ignores_the_future(station, tmp_path, (keys | {"lags": {"flow": 2, "rain": 2}}, cut, 0, 0, outage))


def test_the_check_catches_a_network_that_reads_the_whole_records_mean(station, tmp_path, monkeypatch, small_weights):
    def leaky(flow, rain, temp):
        return river_inputs(flow, 3 * rain / np.nanmean(rain), temp)

    monkeypatch.setattr("hydrorun.network.design1.design._cached_inputs", leaky)
    keys = SERVICE[0] | {"model": {"type": "pretrained", "weights": small_weights}}
    with pytest.raises(AssertionError, match="are different"):
        assert_service_ignores_the_future(station, tmp_path, (keys, *SERVICE[1:]))


SERVICE = {"model": "linear", "horizons": [1, 3], "intervals": [0.9], "refit": True, **NO_PLOTS}, 700, 0, 0, 2


def test_the_check_catches_the_weather_that_came(station, tmp_path):
    with pytest.raises(AssertionError, match="are different"):
        assert_service_ignores_the_future(station, tmp_path, SERVICE, "perfect")


def test_the_check_catches_a_refitted_model_used_too_early(station, tmp_path, monkeypatch):
    def too_early(*arguments):
        return replace(Forecaster(*arguments), refitted_at=pd.Timestamp("2001-01-01"))

    monkeypatch.setattr(storing, "Forecaster", too_early)
    with pytest.raises(AssertionError, match="are different"):
        assert_service_ignores_the_future(station, tmp_path, SERVICE)


def test_the_check_catches_whole_record_decomposition(station):
    keys = {"wavelet": {"name": "db4", "level": 2, "mode": "whole-record"}}
    with pytest.raises(AssertionError, match="not equal"):
        assert_past_is_unchanged(station, (keys, river(800), 2))


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_live_forecasts_ignore_the_future(station, seed):
    """Training itself sees the first values of the test period, so the cut lies beyond the filters' reach."""
    frame, keys = river(800), {"wavelet": {"name": "db4", "level": 2, "mode": "whole-record"}, "horizons": [1, 3]}
    cut = int(np.random.default_rng(seed).integers(600, 790))
    changed = frame.assign(flow=frame["flow"].where(frame.index <= cut, 99.0))
    live = [tables(station(each), **keys)["forecasts"].query("phase == 'live'") for each in (frame, changed)]
    past = live[0]["issued"] <= frame["date"][cut]
    pd.testing.assert_series_equal(live[0]["forecast"][past], live[1]["forecast"][past], check_exact=True)
    assert not live[0]["forecast"].equals(live[1]["forecast"])


@pytest.mark.parametrize("model", ["linear", "ffnn"])
def test_only_look_ahead_can_forecast_white_noise(station, model):
    path = station(series(np.random.default_rng(1).normal(size=3000)))

    def nse(phase, **wavelet):
        metrics = tables(
            path, model=model, optimizer=optimizer, lags=12, wavelet={"name": "db9", "level": 4, **wavelet}
        )
        return [scores(metrics["metrics"], "NSE", each)[1] for each in phase]

    optimizer = {"epochs": 15} if model == "ffnn" else None
    leaky, live = nse(["test", "live"], mode="whole-record")
    assert leaky > 0.9
    assert live < 0.05
    for transform in ("atrous", "modwt", "dwt"):
        assert nse(["test"], transform=transform)[0] < 0.05
