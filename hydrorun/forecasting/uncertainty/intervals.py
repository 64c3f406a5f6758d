"""Conformal 90% intervals that widen with the flow.

Errors are taken on the square root of the flow. Each side's width is a sum of a few signs of uncertainty, fitted by
quantile regression on one set of samples, and scaled on another until enough of those fall inside (Romano, Patterson
and Candès 2019, with a factor in place of their offset). High forecasts have a factor of their own. Rivers and
gauges change, so once enough later errors are known, the factor follows those of the last year.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array, Index
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.spec.experiment import USUAL_LEVEL, percent

_SHARE = (1 + USUAL_LEVEL) / 2
"""The share of the errors that each bound is to keep on its inner side."""
_LEAST_RECENT = 60
"""Until so many recent errors are known, the factor from the validation period serves."""
_KNOTS = [0.75, 0.85, 0.9]
"""Quantiles of the forecasts: those above the middle one are high, and their factor sets in between the outer two."""
_HELD_OUT = 0.15
"""The share of a run's errors before the test period that are of the validation period, with the usual split."""
_SIDES = {"lower": -1, "upper": 1}
COLUMNS = {side: side + percent(USUAL_LEVEL) for side in _SIDES}
"""The name of each side's bound."""


def fewest_samples(level: float) -> int:
    """How many errors an interval of this level needs. With fewer, even the largest is not a safe bound."""
    return math.ceil(2 / (1 - level) - 1 - 1e-9)


_LEAST_APART = 2 * fewest_samples(USUAL_LEVEL)
"""How many cases the days with flow, or the high forecasts, must number to be taken by themselves."""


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
    """By column, such as lower90: for ordinary forecasts, and for high ones. Older runs may hold other levels'."""
    since: str = ""
    """The first time after the training period. Errors from then on count as recent ones."""
    window: int = 0
    """For how many steps an error stays recent."""
    by_count: bool = False
    """Whether the `window` counts errors instead, as for weather forecasts, whose archive may have ended."""

    @classmethod
    def fit(cls, shaping: Cases, held_out: Cases, root: bool) -> "Intervals":
        """Fit the shapes on the cases `shaping`, and then the factors on `held_out`, which the model has not seen."""
        shaping, held_out = shaping.wet(_LEAST_APART), held_out.wet(_LEAST_APART)
        start, middle, end = np.quantile(held_out.forecast, _KNOTS).tolist()
        result = cls(root, {}, [start, end], {})
        is_high = held_out.forecast > middle
        is_ordinary = ~is_high
        if is_high.sum() < _LEAST_APART:  # too few for a factor of their own
            is_ordinary = is_high = np.ones_like(is_high)
        for side, sign in _SIDES.items():
            result.shapes[side] = _quantile_regression(result._predictors(shaping), sign * result.errors(shaping))
        for side, scores in zip(_SIDES, result._scores(held_out).T, strict=True):
            ordinary, high = (_conformal(scores[rows], _SHARE) for rows in (is_ordinary, is_high))
            result.factors[COLUMNS[side]] = [ordinary, max(ordinary, high)]
        return result

    def with_usual_factors(self, errors: np.ndarray) -> "Intervals":
        """With factors for the 90% interval, which an older run stores only if it was asked for that one.

        They are then set on the newest of its past `errors`, which are in order of time and in units of the `widths`.
        """
        if COLUMNS["lower"] in self.factors:
            return self
        held_out = errors[-max(_LEAST_APART, round(_HELD_OUT * len(errors))) :]
        factor = sum(_conformal(sign * held_out, _SHARE) for sign in _SIDES.values())
        return replace(self, factors={column: [factor, factor] for column in COLUMNS.values()})

    def current_factors(self, cases: Cases, earlier: Cases | None = None) -> Array:
        """Each case's lower and upper factor for an ordinary forecast, as (cases, 2).

        They follow the errors of the `earlier` forecasts that were due by each case's issue time.
        """
        stored = np.tile([self.factors[column][0] for column in COLUMNS.values()], (len(cases.issues), 1))
        if earlier is None or self.window < _LEAST_RECENT:
            return stored
        recent = self._recent(earlier, cases.issues).clip(min=0)
        return np.where(np.isnan(recent), stored, recent)

    def bounds(self, cases: Cases, current_factors: Array) -> Array:
        """Each case's lower and upper bound, as (cases, 2). They always hold its forecast."""
        centre, predictors, result = self.scaled(cases.forecast), self._predictors(cases), []
        for (side, sign), ordinary in zip(_SIDES.items(), current_factors.T, strict=True):
            _, high = self.factors[COLUMNS[side]]
            factor = ordinary + np.interp(cases.forecast, self.knots, [0, 1]) * (high - ordinary).clip(min=0)
            result.append(self.unscaled(centre + sign * factor * (predictors * self.shapes[side]).sum(axis=1)))
        return holding(cases.forecast, np.column_stack(result))

    def widths(self, cases: Cases) -> Array:
        """Each case's width over both sides, before any factor: a scale on which all errors are alike."""
        return np.asarray((self._predictors(cases) * np.add(self.shapes["lower"], self.shapes["upper"])).sum(axis=1))

    def _scores(self, cases: Cases) -> Array:
        """(cases, 2): the factor at which each case's bound on each side would just have reached what came."""
        errors, predictors = self.errors(cases), self._predictors(cases)
        return np.column_stack(
            [sign * errors / (predictors * self.shapes[side]).sum(axis=1) for side, sign in _SIDES.items()]
        )

    def _recent(self, earlier: Cases, issues: Index) -> Array:
        """(issues, 2): the factors that the errors which were recent at each issue time call for; NaN if too few."""
        earlier = earlier.verifiable()
        due, is_wet = earlier.issues + earlier.horizon, earlier.observed != 0
        scores = np.full((len(earlier.series), len(_SIDES)), np.nan)
        scores[due[is_wet]] = self._scores(earlier)[is_wet]
        if not self.by_count:
            return recent_factors(scores, issues, self.window)
        due = np.sort(due)
        return recent_factors(scores[due], due.searchsorted(issues, side="right") - 1, self.window)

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


def recent_factors(scores: Array, rows: Index, window: int) -> Array:
    """The 95th percentile of each column of `scores`, over the `window` that ends with each of the `rows`.

    NaN where that holds too few scores, and for a row before the first.
    """
    result, inside = np.full((len(rows), scores.shape[1]), np.nan), rows >= 0
    if inside.any():
        first = max(0, rows[inside].min() + 1 - window)
        windows = pd.DataFrame(scores[first : rows.max() + 1]).rolling(window, min_periods=_LEAST_RECENT)
        result[inside] = windows.quantile(_SHARE, interpolation="higher").to_numpy()[rows[inside] - first]
    return result


def holding(forecast: Array, bounds: Array) -> Array:
    """Lower and upper bounds, as (cases, 2), widened where need be to hold each case's forecast."""
    return np.column_stack([np.minimum(bounds[:, 0], forecast), np.maximum(bounds[:, 1], forecast)])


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
        slopes = _SHARE - 0.5 + left / (2 * smooth)
        return float(np.mean((_SHARE - 0.5) * left + smooth / 2)), -(slopes @ predictors) / len(errors)

    limits = [(0.02, None)] + [(0.0, None if each > 1e-300 else 0.0) for each in sizes[1:]]
    from scipy.optimize import minimize

    found = minimize(loss, np.full(len(sizes), 0.3), jac=True, method="L-BFGS-B", bounds=limits)
    return [float(each) for each in found.x * size / sizes]
