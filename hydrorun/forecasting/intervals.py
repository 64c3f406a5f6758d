"""Conformal intervals that widen with the flow.

Errors are taken on the square root of the flow. Each side's width is a sum of a few signs of uncertainty, fitted by
quantile regression on one set of samples, and scaled on another until enough of those fall inside (Romano, Patterson
and Candès 2019, with a factor in place of their offset). High forecasts have a factor of their own. Rivers and
gauges change, so once enough later errors are known, the factor follows those of the last year.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from hydrorun.features.arrays import Array, Index, at
from hydrorun.spec.experiment import percent
from hydrorun.stations.record import Record

_SHAPE_QUANTILE = 0.95
_LATEST_CHANGES = 3
_HIGH = 0.9
_LEAST_RECENT = 60
_KNOTS = [0.75, 0.85, 0.9]
_SIDES = {"lower": -1, "upper": 1}


def fewest_samples(level: float) -> int:
    """With fewer, even the largest error is not a safe bound."""
    return math.ceil(2 / (1 - level) - 1 - 1e-9)


@dataclass(frozen=True, eq=False)
class Cases:
    """Forecasts at one horizon, and the steps of the observed `series` at which they were issued."""

    series: Array
    issues: Index
    forecast: Array
    horizon: int

    @property
    def observed(self) -> Array:
        return at(self.series, self.issues + self.horizon)

    def wet(self, least: int) -> "Cases":
        """Without the dry days, which are easy and would narrow the intervals, if enough others are left."""
        rows = self.observed != 0
        return Cases(self.series, self.issues[rows], self.forecast[rows], self.horizon) if rows.sum() >= least else self


@dataclass(frozen=True)
class Intervals:
    """For one horizon, in plain values."""

    root: bool
    """False for a series that can be negative, whose errors are taken as they are."""
    shapes: dict[str, list[float]]
    knots: list[float]
    """The forecasts between which a factor passes from its first value to its second."""
    factors: dict[str, list[float]]
    """By column, such as lower90: for ordinary forecasts, and for high ones."""
    since: str = ""
    """The first time after the training period. Errors from then on count as recent ones."""
    window: int = 0
    """For how many steps an error stays recent."""

    @classmethod
    def fit(cls, levels: Sequence[float], shaping: Cases, held_out: Cases, root: bool) -> "Intervals":
        least = 2 * fewest_samples(max(levels))
        shaping, held_out = shaping.wet(least), held_out.wet(least)
        start, middle, end = np.quantile(held_out.forecast, _KNOTS).tolist()
        result, high = cls(root, {}, [start, end], {}), held_out.forecast > middle
        groups = [~high, high] if high.sum() >= least else [np.ones_like(high)] * 2
        for side, sign in _SIDES.items():
            result.shapes[side] = _quantile_regression(result._predictors(shaping), sign * result._errors(shaping))
        for level in levels:
            for side in _SIDES:
                scores = result._scores(held_out, side)
                ordinary, own = (_conformal(scores[rows], (1 + level) / 2) for rows in groups)
                result.factors[side + percent(level)] = [ordinary, max(ordinary, own)]
        return result

    def bounds(self, cases: Cases, earlier: Cases | None = None) -> dict[str, Array]:
        """Of the `earlier` forecasts, a case is told only of those that were due by its issue time."""
        centre, predictors, result = self._scaled(cases.forecast), self._predictors(cases), {}
        for column, (ordinary, high) in self.factors.items():
            side = column[:5]
            recent = self._recent(earlier, side, float(column[5:]) / 100)[cases.issues] if earlier else np.nan
            factor = np.where(np.isnan(recent), ordinary, recent)
            factor = factor + np.interp(cases.forecast, self.knots, [0, 1]) * (high - factor).clip(min=0)
            bound = centre + _SIDES[side] * factor * (predictors * self.shapes[side]).sum(axis=1)
            bound = np.maximum(bound, 0) ** 2 if self.root else bound
            result[column] = (np.minimum if side == "lower" else np.maximum)(bound, cases.forecast)
        return _nested(result)

    def _scores(self, cases: Cases, side: str) -> Array:
        return np.asarray(
            _SIDES[side] * self._errors(cases) / (self._predictors(cases) * self.shapes[side]).sum(axis=1)
        )

    def _recent(self, earlier: Cases, side: str, level: float) -> Array:
        """For each step, the factor that the recent errors call for; NaN while they are few."""
        scores, known = np.full(len(earlier.series), np.nan), np.isfinite(earlier.observed) & (earlier.observed != 0)
        scores[earlier.issues[known] + earlier.horizon] = self._scores(earlier, side)[known]
        least = max(_LEAST_RECENT, 3 * fewest_samples(level))
        if least > self.window:
            return np.full_like(scores, np.nan)
        recent = pd.Series(scores).rolling(self.window, min_periods=least)
        return np.asarray(recent.quantile((1 + level) / 2, interpolation="higher").clip(lower=0))

    def _scaled(self, values: Array) -> Array:
        return np.sqrt(np.maximum(values, 0)) if self.root else values

    def _errors(self, cases: Cases) -> Array:
        return self._scaled(cases.observed) - self._scaled(cases.forecast)

    def _predictors(self, cases: Cases) -> Array:
        """A constant, the forecast's size, the rise or fall that it foresees, and the latest changes in flow."""
        forecast = self._scaled(cases.forecast)
        recent = self._scaled(at(cases.series, cases.issues[:, None] - np.arange(_LATEST_CHANGES + 1)))
        change, changes = forecast - recent[:, 0], np.abs(np.diff(recent, axis=1))
        size = [forecast, forecast**2] if self.root else [np.abs(forecast)]
        predictors = [np.ones_like(forecast), *size, change.clip(min=0), (-change).clip(min=0), *changes.T]
        return np.asarray(np.nan_to_num(np.column_stack(predictors)))


def recent_cases(intervals: Intervals, record: Record, forecasts: Array, horizon: int) -> Cases | None:
    """Those of `forecasts`, one for each step, that were due after the training period."""
    if not intervals.window:
        return None
    first = int(record.times.searchsorted(pd.Timestamp(intervals.since))) - 1
    issues = np.flatnonzero(np.isfinite(forecasts) & (np.arange(len(record)) >= first))
    return Cases(record.observed[record.target], issues, forecasts[issues], horizon)


def _nested(bounds: dict[str, Array]) -> dict[str, Array]:
    """Each level's interval, in rising order, holds the one before."""
    columns = list(bounds)
    for inner, outer in zip(columns, columns[len(_SIDES) :], strict=False):
        bounds[outer] = (np.minimum if outer.startswith("lower") else np.maximum)(bounds[inner], bounds[outer])
    return bounds


def _conformal(scores: Array, share: float) -> float:
    """What a new score stays under with at least this chance, if it is like the others."""
    rank = min(len(scores), math.ceil((len(scores) + 1) * share - 1e-9))
    return max(0.0, float(np.sort(scores)[rank - 1]))


def _quantile_regression(predictors: Array, errors: Array) -> list[float]:
    """No coefficient is negative, and the constant is above 0, so a width is always positive."""
    sizes, size = np.maximum(predictors.mean(axis=0), 1e-300), max(float(np.abs(errors).mean()), 1e-12)
    predictors, errors = predictors / sizes, errors / size

    def loss(weights: Array) -> tuple[float, Array]:
        left = errors - predictors @ weights
        smooth = np.hypot(left, 0.02)  # the pinball loss, with its corner rounded
        slopes = _SHAPE_QUANTILE - 0.5 + left / (2 * smooth)
        return float(np.mean((_SHAPE_QUANTILE - 0.5) * left + smooth / 2)), -(slopes @ predictors) / len(errors)

    limits = [(0.02, None)] + [(0.0, None if each > 1e-300 else 0.0) for each in sizes[1:]]
    found = minimize(loss, np.full(len(sizes), 0.3), jac=True, method="L-BFGS-B", bounds=limits)
    return [float(each) for each in found.x * size / sizes]


def coverage_table(forecasts: pd.DataFrame, levels: Sequence[float]) -> pd.DataFrame:
    """How many observations the intervals hold: of all, of those not dry, and in the highest tenth of forecasts."""
    rows = []
    for (phase, horizon), group in forecasts.groupby(["phase", "horizon"], sort=False):
        observed, high = group["observed"], group["forecast"] >= group["forecast"].quantile(_HIGH)
        for level in levels:
            lower, upper = group[f"lower{percent(level)}"], group[f"upper{percent(level)}"]
            inside = observed.between(lower, upper)
            rows.append(
                {"level": level, "phase": phase, "horizon": horizon, "n": len(group), "coverage": inside.mean()}
                | {"coverage_wet": inside[observed != 0].mean(), "coverage_high": inside[high].mean()}
                | {"width": (upper - lower).mean(), "width_high": (upper - lower)[high].mean()}
            )
    return pd.DataFrame(rows)
