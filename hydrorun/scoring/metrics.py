"""The metrics. In the formulas, o is observed, f is forecast and p is the value at the issue time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Undefined(Exception):
    """A metric has no value on these samples. The message is the reason."""


class UnfitForecasts(Undefined):
    """A metric has no value because of the forecasts, so another forecaster might have one on the same samples."""


@dataclass(frozen=True)
class Sample:
    """What a metric is computed from. Each array has one value for each forecast."""

    observed: Array
    forecast: Array
    persistence: Array | None = None
    peak_threshold: float | None = None

    @cached_property
    def spread(self) -> float:
        """The population standard deviation of the observations. Raises `Undefined` if they do not vary."""
        if np.ptp(self.observed) == 0:
            raise Undefined("the observations are constant")
        return float(self.observed.std())

    @cached_property
    def highest_first(self) -> NDArray[np.intp]:
        """The positions of the observations, from the highest down."""
        return np.argsort(-self.observed, kind="stable")


def rmse(s: Sample) -> float:
    """√mean((o − f)²)"""
    return math.sqrt(np.mean((s.observed - s.forecast) ** 2))


def mae(s: Sample) -> float:
    """mean(|o − f|)"""
    return float(np.mean(np.abs(s.observed - s.forecast)))


def snr(s: Sample) -> float:
    """RMSE / sd(o) = √(1 − NSE); also called RSR and NSR."""
    return rmse(s) / s.spread


def nse(s: Sample) -> float:
    """1 − Σ(o − f)² / Σ(o − ō)² (Nash and Sutcliffe 1970)."""
    ratio = snr(s)
    return 1 - ratio * ratio


def correlation(s: Sample) -> float:
    """Pearson's r of the observations and the forecasts."""
    spreads = s.spread * float(s.forecast.std())
    if np.ptp(s.forecast) == 0:
        raise UnfitForecasts("the forecasts are constant")
    covariance = np.mean((s.observed - s.observed.mean()) * (s.forecast - s.forecast.mean()))
    return float(np.clip(covariance / spreads, -1, 1))


def r_squared(s: Sample) -> float:
    """The square of Pearson's r."""
    return correlation(s) ** 2


def kge(s: Sample) -> float:
    """1 − √((r − 1)² + (sd(f)/sd(o) − 1)² + (f̄/ō − 1)²) (Gupta and others 2009)."""
    r = correlation(s)
    if s.observed.mean() == 0:
        raise Undefined("the observations average zero")
    return 1 - math.hypot(r - 1, s.forecast.std() / s.spread - 1, s.forecast.mean() / s.observed.mean() - 1)


def agreement(s: Sample) -> float:
    """1 − Σ(o − f)² / Σ(|f − ō| + |o − ō|)² (Willmott 1981)."""
    _ = s.spread  # raises if the observations are constant
    mean = s.observed.mean()
    potential = np.sum((np.abs(s.forecast - mean) + np.abs(s.observed - mean)) ** 2)
    return float(1 - np.sum((s.observed - s.forecast) ** 2) / potential)


def pfc(s: Sample) -> float:
    """(Σ (o − f)² o²)^¼ / (Σ o²)^½ over the steps where o exceeds the peak threshold."""
    if s.peak_threshold is None:
        raise Undefined("there is no peak threshold")
    peaks = s.observed > s.peak_threshold
    o, f = s.observed[peaks], s.forecast[peaks]
    if not o.any():
        raise Undefined("no observation exceeds the peak threshold")
    return float(np.sum((o - f) ** 2 * o**2) ** 0.25 / np.sum(o**2) ** 0.5)


def ppts(s: Sample, percent: int) -> float:
    """mean(|f − o| / o) over the highest `percent` of the observations, the count rounded up, with o > 0."""
    count = -(-len(s.observed) * percent // 100)
    highest = s.highest_first[:count]
    return mare(Sample(s.observed[highest], s.forecast[highest]))


def mare(s: Sample) -> float:
    """mean(|f − o| / o) over o > 0."""
    positive = s.observed > 0
    if not positive.any():
        raise Undefined("no observation is above zero")
    return float(np.mean(np.abs(s.forecast - s.observed)[positive] / s.observed[positive]))


def pbias(s: Sample) -> float:
    """100 Σ(o − f) / Σo; positive when the forecasts are too low."""
    if s.observed.sum() == 0:
        raise Undefined("the observations average zero")
    return float(100 * np.sum(s.observed - s.forecast) / s.observed.sum())


def bias(s: Sample) -> float:
    """ō − f̄; positive when the forecasts are too low."""
    return float(np.mean(s.observed - s.forecast))


def rmae(s: Sample) -> float:
    """MAE / ō"""
    if s.observed.mean() <= 0:
        raise Undefined("the observations average zero or less")
    return mae(s) / float(s.observed.mean())


def error_variance(s: Sample) -> float:
    """MSE − BIAS², the part of the error that is not bias."""
    return float(np.var(s.observed - s.forecast))


def gbench(s: Sample) -> float:
    """1 − Σ(o − f)² / Σ(o − p)²: skill over persistence."""
    if s.persistence is None:
        raise Undefined("the values at the issue times are not given")
    benchmark = np.sum((s.observed - s.persistence) ** 2)
    if benchmark == 0:
        raise Undefined("persistence makes no error")
    return float(1 - np.sum((s.observed - s.forecast) ** 2) / benchmark)


@dataclass(frozen=True)
class Metric:
    """How a score is computed, ranked and explained."""

    compute: Callable[[Sample], float]
    best: Literal["low", "high", "zero"]
    has_unit: bool = False
    """Whether its size depends on the target's unit."""
    meaning: str = ""
    """A sentence for users."""

    def loss(self, value: float) -> float:
        """A value of this metric, turned so that lower is better."""
        if self.best == "high":
            return -value
        if self.best == "zero":
            return abs(value)
        return value


def _peak_errors(percent: int) -> Metric:
    """The metric PPTS for the highest `percent` of the observations."""
    meaning = f"The mean relative error on the highest {percent}% of the observations."
    return Metric(partial(ppts, percent=percent), "low", meaning=meaning)


METRICS = {
    "RMSE": Metric(rmse, "low", has_unit=True, meaning="The root mean square error, in the target's unit."),
    "NSE": Metric(nse, "high", meaning="The Nash–Sutcliffe efficiency: the skill over the mean of the observations."),
    "R": Metric(correlation, "high", meaning="Pearson's correlation of forecasts and observations."),
    "PFC": Metric(pfc, "low", meaning="The peak flow criterion: an error in which the highest flows count most."),
    "SNR": Metric(snr, "low", meaning="RMSE over the standard deviation of the observations. Also called RSR."),
    "PPTS5": _peak_errors(5),
    "Gbench": Metric(gbench, "high", meaning="The skill over repeating the last value, which scores 0."),
    "MAE": Metric(mae, "low", has_unit=True, meaning="The mean absolute error, in the target's unit."),
    "R2": Metric(r_squared, "high", meaning="The square of R."),
    "KGE": Metric(kge, "high", meaning="The Kling–Gupta efficiency of 2009, from correlation, spread and bias."),
    "d": Metric(agreement, "high", meaning="Willmott's index of agreement."),
    "PPTS2": _peak_errors(2),
    "PPTS10": _peak_errors(10),
    "PPTS20": _peak_errors(20),
    "MARE": Metric(mare, "low", meaning="The mean absolute error relative to each observation above 0."),
    "PBIAS": Metric(pbias, "zero", meaning="The percentage by which the forecasts' total is too low."),
    "BIAS": Metric(bias, "zero", has_unit=True, meaning="The mean of observed less forecast, in the target's unit."),
    "RMAE": Metric(rmae, "low", meaning="MAE over the mean of the observations."),
    "VAR": Metric(error_variance, "low", has_unit=True, meaning="The variance of the errors."),
}


def score(sample: Sample) -> tuple[dict[str, float], dict[str, str]]:
    """Two dicts by metric name: every metric's value, NaN where it is undefined; and why each such one is."""
    values, reasons = {}, {}
    for name, metric in METRICS.items():
        try:
            if not len(sample.observed):
                raise Undefined("there are no samples")
            with np.errstate(over="ignore", invalid="ignore"):
                values[name] = metric.compute(sample)
            if not math.isfinite(values[name]):
                raise Undefined("the errors are too large to compute with")
        except Undefined as reason:
            values[name] = math.nan
            reasons[name] = str(reason)
    return values, reasons


OBJECTIVES = METRICS | {"MSE": Metric(lambda sample: rmse(sample) * rmse(sample), "low", has_unit=True)}
"""What a search or a sweep can rank by."""
