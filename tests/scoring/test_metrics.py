import HydroErr
import hydroeval
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrorun.scoring.metrics import METRICS, OBJECTIVES, Sample, Undefined, UnfitForecasts, correlation, score


def random_sample(seed, size=200):
    rng = np.random.default_rng(seed)
    observed = rng.lognormal(2, 1, size)
    return Sample(observed, observed * rng.lognormal(0.1, 0.3, size), np.roll(observed, 1), observed.mean())


@given(st.integers(0, 10**6), st.integers(5, 300))
def test_standard_metrics_agree_with_two_libraries(seed, size):
    sample = random_sample(seed, size)
    o, f = sample.observed, sample.forecast
    expected = {
        "RMSE": HydroErr.rmse(f, o),
        "MAE": HydroErr.mae(f, o),
        "NSE": HydroErr.nse(f, o),
        "R": HydroErr.pearson_r(f, o),
        "R2": HydroErr.r_squared(f, o),
        "KGE": HydroErr.kge_2009(f, o),
        "d": HydroErr.d(f, o),
        "MARE": HydroErr.mape(f, o) / 100,
        "PBIAS": hydroeval.pbias(f, o),
        "BIAS": -HydroErr.me(f, o),
        "RMAE": HydroErr.mae(f, o) / o.mean(),
        "VAR": HydroErr.mse(f, o) - HydroErr.me(f, o) ** 2,
        "SNR": np.sqrt(1 - hydroeval.nse(f, o)),
    }
    values, _ = score(sample)
    assert {name: values[name] for name in expected} == pytest.approx(expected, rel=1e-9)


def test_metrics_without_a_library_on_worked_examples():
    o, f, p = np.array([0.0, 2, 10, 20]), np.array([1.0, 3, 8, 25]), np.array([2.0, 0, 2, 10])
    values, reasons = score(Sample(o, f, p, peak_threshold=2))
    assert not reasons
    assert values["PFC"] == pytest.approx((4 * 100 + 25 * 400) ** 0.25 / 500**0.5)
    assert values["Gbench"] == pytest.approx(1 - 31 / 172)
    assert values["MARE"] == pytest.approx((0.5 + 0.2 + 0.25) / 3)
    assert values["PPTS2"] == values["PPTS20"] == 0.25
    assert values["PBIAS"] == pytest.approx(-100 * 5 / 32)


@pytest.mark.parametrize(("size", "name", "count"), [(100, "PPTS5", 5), (101, "PPTS5", 6), (60, "PPTS10", 6)])
def test_ppts_rounds_its_count_up(size, name, count):
    o = np.arange(1.0, size + 1)
    assert score(Sample(o, o + 1))[0][name] == pytest.approx(np.mean(1 / o[-count:]))


@given(st.integers(0, 10**6))
def test_each_metric_ranks_a_perfect_forecast_first(seed):
    sample = random_sample(seed)
    noisy, _ = score(sample)
    perfect, _ = score(Sample(sample.observed, sample.observed, sample.persistence, sample.peak_threshold))
    for name, metric in METRICS.items():
        assert metric.loss(perfect[name]) < metric.loss(noisy[name]), name


def test_undefined_metrics_are_empty_with_a_reason():
    dry = np.zeros(5)
    values, reasons = score(Sample(dry, dry + 1, dry, 0.0))
    assert {name for name, value in values.items() if not np.isnan(value)} == {"RMSE", "MAE", "BIAS", "VAR"}
    assert set(reasons) == set(METRICS) - {"RMSE", "MAE", "BIAS", "VAR"}
    assert "constant" in reasons["NSE"]
    assert "peak" in reasons["PFC"]
    assert score(Sample(np.arange(5.0), dry))[1]["R"] == "the forecasts are constant"


def sample_of(observed, forecast, persistence=None, peak_threshold=None):
    persistence = None if persistence is None else np.array(persistence, float)
    return Sample(np.array(observed, float), np.array(forecast, float), persistence, peak_threshold)


@pytest.mark.parametrize(
    ("names", "sample", "reason"),
    [
        ("NSE SNR R R2 KGE d", sample_of([2, 2], [1, 3]), "the observations are constant"),
        ("R R2 KGE", sample_of([1, 3], [2, 2]), "the forecasts are constant"),
        ("KGE PBIAS", sample_of([-1, 1], [1, 2]), "the observations average zero"),
        ("RMAE", sample_of([-1, 1], [1, 2]), "the observations average zero or less"),
        ("RMAE", sample_of([-2, 1], [1, 2]), "the observations average zero or less"),
        ("MARE PPTS5", sample_of([-1, 0], [1, 2]), "no observation is above zero"),
        ("PFC", sample_of([1, 3], [1, 2]), "there is no peak threshold"),
        ("PFC", sample_of([1, 3], [1, 2], peak_threshold=3), "no observation exceeds the peak threshold"),
        ("Gbench", sample_of([1, 3], [1, 2]), "the values at the issue times are not given"),
        ("Gbench", sample_of([1, 3], [1, 2], [1, 3]), "persistence makes no error"),
        ("RMSE NSE VAR", sample_of([1, 3], [1e200, 2]), "the errors are too large to compute with"),
        (" ".join(METRICS), sample_of([], []), "there are no samples"),
    ],
)
def test_each_undefined_metric_has_its_own_reason(names, sample, reason):
    values, reasons = score(sample)
    for name in names.split():
        assert np.isnan(values[name]), name
        assert reasons[name] == reason


def test_only_constant_forecasts_are_blamed_on_the_forecaster():
    with pytest.raises(UnfitForecasts):
        correlation(sample_of([1, 3], [2, 2]))
    with pytest.raises(Undefined) as raised:
        correlation(sample_of([2, 2], [2, 2]))
    assert raised.type is Undefined


@pytest.mark.parametrize("observed", [[0, 1], [0.5, 1.5]])
def test_every_metric_is_defined_for_small_flows(observed):
    _, reasons = score(sample_of(observed, [1, 2], [observed[0], observed[1] - 1], peak_threshold=-1))
    assert reasons == {}


def test_a_correlation_stays_between_minus_one_and_one_despite_rounding():
    for observed in np.random.default_rng(0).random((30, 5)):
        assert 1 - 1e-12 < correlation(Sample(observed, 3 * observed)) <= 1
        assert -1 <= correlation(Sample(observed, -3 * observed)) < -1 + 1e-12


@pytest.mark.parametrize("percent", [2, 5, 10, 20])
def test_each_ppts_takes_its_own_share_of_the_highest_observations(percent):
    o = np.arange(1.0, 101)
    metric = METRICS[f"PPTS{percent}"]
    assert metric.compute(Sample(o, o + 1)) == pytest.approx(np.mean(1 / o[-percent:]))
    assert metric.meaning == f"The mean relative error on the highest {percent}% of the observations."


def test_a_loss_is_lower_the_better_the_value():
    assert [METRICS["RMSE"].loss(value) for value in (-2, 3)] == [-2, 3]
    assert [METRICS["NSE"].loss(value) for value in (-2, 3)] == [2, -3]
    assert [METRICS["BIAS"].loss(value) for value in (-2, 3)] == [2, 3]


def test_the_errors_that_are_in_the_targets_unit():
    assert {name for name, metric in OBJECTIVES.items() if metric.has_unit} == {"RMSE", "MAE", "BIAS", "VAR", "MSE"}


def test_a_search_can_also_rank_by_the_mean_square_error():
    assert set(OBJECTIVES) - set(METRICS) == {"MSE"}
    assert OBJECTIVES["MSE"].compute(sample_of([1, 2], [2, 5])) == pytest.approx(5)
    assert OBJECTIVES["MSE"].best == "low"
