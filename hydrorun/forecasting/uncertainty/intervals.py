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

from hydrorun.core.arrays import Array
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.spec.experiment import percent

_SHAPE_QUANTILE = 0.95
"""A side's width is fitted to this quantile of the errors."""
_LEAST_RECENT = 60
"""Until so many recent errors are known, the factor from the validation period serves."""
_KNOTS = [0.75, 0.85, 0.9]
"""Quantiles of the forecasts: those above the middle one are high, and their factor sets in between the outer two."""
_SIDES = {"lower": -1, "upper": 1}


def fewest_samples(level: float) -> int:
    """How many errors an interval of this level needs. With fewer, even the largest is not a safe bound."""
    return math.ceil(2 / (1 - level) - 1 - 1e-9)


@dataclass(frozen=True)
class Intervals:
    """What gives one horizon's bounds, in plain values that a run can store."""

    root: bool
    """Whether errors are taken on the square root. Not for a series that can be negative."""
    shapes: dict[str, list[float]]
    """For the lower and the upper side, the weight of each sign of uncertainty."""
    knots: list[float]
    """The forecasts between which a factor passes from its first value to its second."""
    factors: dict[str, list[float]]
    """By column, such as lower90: for ordinary forecasts, and for high ones."""
    since: str = ""
    """The first time after the training period. Errors from then on count as recent ones."""
    window: int = 0
    """For how many steps an error stays recent."""
    by_count: bool = False
    """Whether the `window` counts errors instead, as for weather forecasts, whose archive may have ended."""

    @classmethod
    def fit(cls, levels: Sequence[float], shaping: Cases, held_out: Cases, root: bool) -> "Intervals":
        """Fit the shapes on the cases `shaping`, and then the factors on `held_out`, which the model has not seen."""
        least = 2 * fewest_samples(max(levels))
        shaping, held_out = shaping.wet(least), held_out.wet(least)
        start, middle, end = np.quantile(held_out.forecast, _KNOTS).tolist()
        result = cls(root, {}, [start, end], {})
        is_high = held_out.forecast > middle
        is_ordinary = ~is_high
        if is_high.sum() < least:  # too few for a factor of their own
            is_ordinary = is_high = np.ones_like(is_high)
        for side, sign in _SIDES.items():
            result.shapes[side] = _quantile_regression(result._predictors(shaping), sign * result.errors(shaping))
        for level in levels:
            for side in _SIDES:
                scores = result._scores(held_out, side)
                ordinary, high = (_conformal(scores[rows], (1 + level) / 2) for rows in (is_ordinary, is_high))
                result.factors[side + percent(level)] = [ordinary, max(ordinary, high)]
        return result

    def bounds(self, cases: Cases, earlier: Cases | None = None) -> dict[str, Array]:
        """Each case's bounds, by column, such as lower90. An interval always holds its own forecast.

        The factors follow the errors of the `earlier` forecasts that were due by each case's issue time.
        """
        centre, predictors, result = self.scaled(cases.forecast), self._predictors(cases), {}
        for column, (ordinary, high) in self.factors.items():
            side = "lower" if column.startswith("lower") else "upper"
            level = float(column.removeprefix(side)) / 100
            recent = self._recent(earlier, side, level)[cases.issues] if earlier else np.nan
            factor = np.where(np.isnan(recent), ordinary, recent)
            factor = factor + np.interp(cases.forecast, self.knots, [0, 1]) * (high - factor).clip(min=0)
            bound = centre + _SIDES[side] * factor * (predictors * self.shapes[side]).sum(axis=1)
            bound = self.unscaled(bound)
            result[column] = _outer(column, bound, cases.forecast)
        return _nested(result)

    def widths(self, cases: Cases) -> Array:
        """Each case's width over both sides, before any factor: a scale on which all errors are alike."""
        return np.asarray((self._predictors(cases) * np.add(self.shapes["lower"], self.shapes["upper"])).sum(axis=1))

    def _scores(self, cases: Cases, side: str) -> Array:
        """The factor at which each case's bound on this side would just have reached what came."""
        return np.asarray(_SIDES[side] * self.errors(cases) / (self._predictors(cases) * self.shapes[side]).sum(axis=1))

    def _recent(self, earlier: Cases, side: str, level: float) -> Array:
        """For each step, the factor that the recent errors call for; NaN while they are few."""
        scores, known = np.full(len(earlier.series), np.nan), np.isfinite(earlier.observed) & (earlier.observed != 0)
        scores[earlier.issues[known] + earlier.horizon] = self._scores(earlier, side)[known]
        least = max(_LEAST_RECENT, 3 * fewest_samples(level))
        if least > self.window:
            return np.full_like(scores, np.nan)
        counted = pd.Series(scores)
        if self.by_count:
            counted = counted[np.sort(earlier.issues[np.isfinite(earlier.observed)]) + earlier.horizon]
        factors = counted.rolling(self.window, min_periods=least).quantile((1 + level) / 2, interpolation="higher")
        return np.asarray(factors.clip(lower=0).reindex(range(len(scores)), method="ffill"))

    def scaled(self, values: Array) -> Array:
        """Values on the scale on which errors are taken."""
        return np.sqrt(np.maximum(values, 0)) if self.root else values

    def unscaled(self, values: Array) -> Array:
        """Values from the scale on which errors are taken, in the record's unit."""
        return np.maximum(values, 0) ** 2 if self.root else values

    def errors(self, cases: Cases) -> Array:
        return self.scaled(cases.observed) - self.scaled(cases.forecast)

    def _predictors(self, cases: Cases) -> Array:
        """The signs of uncertainty: a constant, the forecast's size, its rise or fall, and the latest changes."""
        forecast = self.scaled(cases.forecast)
        recent = self.scaled(cases.latest)
        change, changes = forecast - recent[:, 0], np.abs(np.diff(recent, axis=1))
        size = [forecast, forecast**2] if self.root else [np.abs(forecast)]
        predictors = [np.ones_like(forecast), *size, change.clip(min=0), (-change).clip(min=0), *changes.T]
        if cases.signs is not None:
            predictors += list(cases.signs.T)
        return np.asarray(np.nan_to_num(np.column_stack(predictors)))


def _outer(column: str, first: Array, second: Array) -> Array:
    """The lower of two for a column such as lower90, and the higher for one such as upper90."""
    return np.minimum(first, second) if column.startswith("lower") else np.maximum(first, second)


def _nested(bounds: dict[str, Array]) -> dict[str, Array]:
    """The bounds, whose levels are in rising order, widened where need be so that each interval holds the last."""
    columns = list(bounds)
    for inner, outer in zip(columns, columns[len(_SIDES) :], strict=False):
        bounds[outer] = _outer(outer, bounds[inner], bounds[outer])
    return bounds


def _conformal(scores: Array, share: float) -> float:
    """The value that a new score, if it is like these, stays under with a chance of at least `share`."""
    rank = min(len(scores), math.ceil((len(scores) + 1) * share - 1e-9))
    return max(0.0, float(np.sort(scores)[rank - 1]))


def _quantile_regression(predictors: Array, errors: Array) -> list[float]:
    """The weights of the predictors that best give the upper quantile of the errors.

    None is negative, and the constant's is above 0, so a width is always positive.
    """
    sizes, size = np.maximum(predictors.mean(axis=0), 1e-300), max(float(np.abs(errors).mean()), 1e-12)
    predictors, errors = predictors / sizes, errors / size

    def loss(weights: Array) -> tuple[float, Array]:
        left = errors - predictors @ weights
        smooth = np.hypot(left, 0.02)  # the pinball loss, with its corner rounded
        slopes = _SHAPE_QUANTILE - 0.5 + left / (2 * smooth)
        return float(np.mean((_SHAPE_QUANTILE - 0.5) * left + smooth / 2)), -(slopes @ predictors) / len(errors)

    limits = [(0.02, None)] + [(0.0, None if each > 1e-300 else 0.0) for each in sizes[1:]]
    from scipy.optimize import minimize

    found = minimize(loss, np.full(len(sizes), 0.3), jac=True, method="L-BFGS-B", bounds=limits)
    return [float(each) for each in found.x * size / sizes]
