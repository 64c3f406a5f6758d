"""The pretrained network's own distribution, stretched as far as its recent errors on this river show it must be."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array, Index, at
from hydrorun.features.weather import as_issued, only_with_weather
from hydrorun.forecasting.uncertainty.base import Batch, TrackRecord, Uncertainty
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.distribution import (
    LOWER,
    NORMAL_SCORES,
    PROBABILITIES,
    TAILS,
    UPPER,
    Distribution,
)
from hydrorun.forecasting.uncertainty.intervals import holding, recent_factors
from hydrorun.forecasting.uncertainty.sketch import Limits, Sketch
from hydrorun.network.design import Design
from hydrorun.network.registry import find_design
from hydrorun.spec.experiment import Spec
from hydrorun.spec.models import PretrainedSpec

WINDOW = 365
"""How many of the latest errors set the stretch."""
_LEAST_STRETCH, _MOST_STRETCH = 0.5, 4.0
_LOW, _HIGH = PROBABILITIES[[LOWER, UPPER]].tolist()
"""The stretch makes these two quantiles hold as often as they should."""
_HEADROOM = 5
"""A quantile may be so many times the usual ceiling, as a short record may have seen no real flood yet."""


def own_uncertainty(spec: Spec, trained_until: pd.Timestamp | None) -> Uncertainty | None:
    """The uncertainty that a spec's model gives itself; None for a model whose errors must be calibrated.

    `trained_until` is the last time of the training period, if there was one.
    """
    if not isinstance(spec.model, PretrainedSpec):
        return None
    return NetworkUncertainty(find_design(spec.model.design), spec.levels, trained_until if spec.model.tune else None)


@dataclass(frozen=True, eq=False)
class NetworkUncertainty(Uncertainty):
    design: Design
    asked_levels: list[float]
    tuned_until: pd.Timestamp | None = None
    """The errors of forecasts issued before this time are too small, as the network was tuned on them."""

    @property
    def levels(self) -> list[float]:
        return self.asked_levels

    def distributions_of(self, batch: Batch, track_record: TrackRecord) -> list[Distribution]:
        forecaster, record, issues = track_record.forecaster, track_record.record, batch.source.issues
        first_untuned = 0 if self.tuned_until is None else int(record.times.searchsorted(self.tuned_until))
        past = _past_quantiles(track_record, issues, batch.with_weather, first_untuned)
        # The weather of these forecasts need not be the archive's, which the past quantiles have.
        own = forecaster.quantiles(record, issues, batch.source.weather) if batch.with_weather else past[issues]
        past[:first_untuned] = np.nan

        result = []
        for cases in batch.by_horizon:
            column = forecaster.horizons.index(cases.horizon)
            stretch = self.stretches(past[:, column], cases.series, cases.horizon)[cases.issues]
            result.append(self.stretched(cases, own[issues.searchsorted(cases.issues), column], stretch))
        return result

    def stretches(self, past: Array, series: Array, horizon: int) -> Array:
        """(steps, 2): the factors for the lower and the upper side, from the errors that were known at each step.

        `past` is (steps, probabilities): the network's quantiles for one horizon, or NaN where they do not count.
        """
        low, middle, high = (self.design.probabilities.index(each) for each in (_LOW, 0.5, _HIGH))
        observed = at(series, np.arange(len(series)) + horizon)
        issues = np.flatnonzero(np.isfinite(observed + past[:, middle]))
        quantiles, came = past[issues], self.design.scaled(observed[issues])
        errors = np.where(
            came != 0, came - quantiles[:, middle], np.nan
        )  # dry days are easy, and would narrow the rest
        widths = quantiles[:, [low, high]] - quantiles[:, [middle]]
        scores = errors[:, None] / np.where(widths != 0, widths, np.nan)
        latest = (issues + horizon).searchsorted(np.arange(len(series)), side="right") - 1
        return np.nan_to_num(recent_factors(scores, latest, WINDOW), nan=1.0).clip(_LEAST_STRETCH, _MOST_STRETCH)

    def stretched(self, cases: Cases, quantiles: Array, stretch: Array) -> Distribution:
        """The network's `quantiles` in the record's unit, moved away from their median by the `stretch` of each side.

        `quantiles` is (cases, the design's probabilities), and `stretch` is (cases, 2).
        """
        design, limits = self.design, Limits.of(cases, seen=np.full(2, np.nan), stops_at_zero=True)
        median = quantiles[:, [design.probabilities.index(0.5)]]
        distances = (quantiles - median) @ _interpolation(design.probabilities)
        scaled = median + np.where(PROBABILITIES < 0.5, stretch[:, :1], stretch[:, 1:]) * distances

        # The forecast is a mean, and may lie outside the 90% interval. Then a bound moves out to it, with its tail.
        own = design.unscaled(scaled[:, [LOWER, UPPER]])
        bounds = holding(cases.forecast, own)
        for edge, shift in zip((LOWER, UPPER), (design.scaled(bounds) - design.scaled(own)).T, strict=True):
            scaled[:, [edge, *TAILS[edge]]] += shift[:, None]
        is_dry = (design.unscaled(scaled) == 0) & (limits.lowest_bound[:, None] == 0)
        return Sketch(scaled, is_dry, design).through(bounds, replace(limits, ceiling=_HEADROOM * limits.ceiling))


def _past_quantiles(track_record: TrackRecord, issues: Index, with_weather: bool, first_untuned: int) -> Array:
    """The network's quantiles as (steps, horizons, probabilities), with the archived weather or without any.

    They start early enough for `WINDOW` errors to be known at the first of the `issues`, and are NaN before that.
    The steps that the network was tuned on are left out too, unless they are among the `issues`.
    """
    forecaster, record = track_record.forecaster, track_record.record
    horizons, furthest, first_issue = forecaster.horizons, max(forecaster.horizons), int(issues[0])
    due = np.arange(max(0, first_issue + 1 - furthest))
    was_observed = np.isfinite(record.observed[record.target][due[:, None] + horizons])

    def quantiles_at(steps: Index) -> Array:
        if not with_weather:
            return forecaster.quantiles(record, steps)
        weather = as_issued(forecaster.spec, record, steps, furthest)
        return only_with_weather(forecaster.quantiles(record, steps, weather), weather, horizons)

    earliest, steps_back = min(first_untuned, first_issue), WINDOW + furthest
    start = max(earliest, first_issue - steps_back)
    latest = quantiles_at(np.arange(start, len(record)))
    past = np.full((len(record), *latest.shape[1:]), np.nan)
    past[start:] = latest
    while start > earliest and (was_observed & np.isfinite(past[due, :, 0])).sum(axis=0).min() < WINDOW:
        steps_back *= 2  # gaps have left too few errors
        steps = np.arange(max(earliest, first_issue - steps_back), start)
        past[steps] = quantiles_at(steps)
        start = int(steps[0])
    return past


def _interpolation(known: Sequence[float]) -> Array:
    """The matrix that takes quantiles at the `known` probabilities to those at the `PROBABILITIES`.

    It draws straight lines on normal probability paper, and continues them beyond the ends.
    """
    known_scores = np.array([NormalDist().inv_cdf(each) for each in known])
    right = np.searchsorted(known_scores, NORMAL_SCORES).clip(1, len(known) - 1)
    share = (NORMAL_SCORES - known_scores[right - 1]) / np.diff(known_scores)[right - 1]
    matrix, columns = np.zeros((len(known), len(PROBABILITIES))), np.arange(len(PROBABILITIES))
    matrix[right - 1, columns] = 1 - share
    matrix[right, columns] = share
    return matrix
