"""A sketch of a distribution, bent to pass through its 90% bounds and to end at its limits.

Quantiles are squeezed, and never cut off. A cut would heap their chance on one value, and only a dry river's 0 is such
a value.
"""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from hydrorun.core.arrays import Array, Mask
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.distribution import (
    BODY,
    LOWER,
    MEDIAN,
    NORMAL_SCORES,
    PROBABILITIES,
    TAILS,
    UPPER,
    Distribution,
)

_LEAST_FLOW = 0.1
"""On a river that has never run dry, the lower bound is at least this share of the lowest flow so far."""
_LEAST_OF_MEDIAN_GAP, _LEAST_OF_WIDTH = 0.2, 0.001
"""Between the bounds, the gap from one quantile to the next is at least these shares of the median gap and of all."""
_MOST_SQUEEZE = 3
"""The median moves rather than let one side's share of the interval shrink by more than this factor."""
_THINNEST_TAIL = 0.25
"""A tail spreads at least this share as far as that of a normal distribution with the same median and bound."""
_LEAST_ROOM = 0.25
"""A limit gives way to leave a tail this share of the distance from the median to its bound."""


class Scale(Protocol):
    """The scale on which errors are taken, such as the square root of the flow."""

    def scaled(self, values: Array) -> Array: ...

    def unscaled(self, values: Array) -> Array: ...


@dataclass(frozen=True, eq=False)
class Limits:
    """How low and how high each case's value can be, in the record's unit."""

    floor: Array
    ceiling: Array
    lowest_bound: Array
    """The floor; but above 0 for a river that has never run dry, and is not forecast to."""

    @classmethod
    def of(cls, cases: Cases, seen: Array, stops_at_zero: bool) -> Self:
        """As far again outside the range of the series up to the issue time, widened to the two values `seen`.

        For a river, the ceiling is thus twice the record flood.
        """
        low = np.fmin(np.fmin.accumulate(cases.series)[cases.issues], seen[0])
        high = np.fmax(np.fmax.accumulate(cases.series)[cases.issues], seen[1])
        span = high - low
        floor = np.minimum(low - span, cases.forecast - span / 2)
        ceiling = np.maximum(high + span, cases.forecast + span / 2)
        if not stops_at_zero:
            return cls(floor, ceiling, floor)
        floor = floor.clip(min=0)
        return cls(floor, ceiling, np.maximum(floor, _LEAST_FLOW * np.minimum(low, cases.forecast)))

    def clip(self, bounds: Array) -> Array:
        """Lower and upper bounds, as (cases, 2), brought within these limits."""
        return bounds.clip(self.lowest_bound[:, None], self.ceiling[:, None])


@dataclass(frozen=True, eq=False)
class Sketch:
    """The shape of each case's distribution. Both arrays are (cases, PROBABILITIES)."""

    quantiles: Array
    """On the `scale`. They may tie, and may lie outside any limit."""
    is_dry: Mask
    """Which of them are a dry river's 0."""
    scale: Scale

    def through(self, bounds: Array, limits: Limits) -> Distribution:
        """The distribution of this shape whose 90% interval has the `bounds`, as (cases, 2), within the `limits`."""
        bounds = limits.clip(bounds)
        scaled = np.empty_like(self.quantiles)
        scaled[:, BODY] = self._body(*np.hsplit(self.scale.scaled(bounds), 2))
        for edge, tail in TAILS.items():
            scaled[:, tail] = self._tail(edge, scaled[:, [edge]], scaled[:, [MEDIAN]])

        quantiles = self.scale.unscaled(scaled)
        quantiles[:, BODY] = quantiles[:, BODY].clip(bounds[:, :1], bounds[:, 1:])  # against rounding
        quantiles[:, [LOWER, UPPER]] = bounds
        self._end_at(quantiles, limits)
        quantiles[:, :LOWER][self.is_dry[:, :LOWER]] = 0.0
        return Distribution(PROBABILITIES, quantiles)

    def _body(self, lower: Array, upper: Array) -> Array:
        """The quantiles from bound to bound. The median stays if it can, and each side is fitted to its bound."""
        sketched = self._without_ties()
        left, middle, right = sketched[:, [0]], MEDIAN - LOWER, sketched[:, [-1]]
        own = sketched[:, [middle]]
        place = _share(own - left, right - left)
        nearest = lower + (upper - lower) * place / _MOST_SQUEEZE
        median = own.clip(nearest, upper - (upper - lower) * (1 - place) / _MOST_SQUEEZE)
        below = _reaching(own - sketched[:, :middle], own - left, median - lower)
        above = _reaching(sketched[:, middle:] - own, right - own, upper - median)
        return np.hstack([median - below, median + above])

    def _without_ties(self) -> Array:
        """The sketch's quantiles from bound to bound, moved apart around their median. Only dry ones still tie."""
        is_dry, middle = self.is_dry[:, BODY], MEDIAN - LOWER
        quantiles = np.maximum.accumulate(np.where(is_dry, 0.0, self.quantiles[:, BODY]), axis=1)
        gaps = np.diff(quantiles, axis=1)
        least = np.maximum(_LEAST_OF_MEDIAN_GAP * np.median(gaps, axis=1), _LEAST_OF_WIDTH * gaps.sum(axis=1))
        gaps = np.maximum(gaps, np.where(least > 0, least, 1.0)[:, None])
        gaps[:, :-1][is_dry[:, 1:-1]] = 0.0
        rising = np.column_stack([np.zeros(len(gaps)), gaps.cumsum(axis=1)])
        return np.asarray(rising - rising[:, [middle]] + quantiles[:, [middle]])

    def _tail(self, edge: int, bound: Array, median: Array) -> Array:
        """The quantiles beyond the `bound` in the column `edge`, as far out as the sketch's are from its own."""
        outwards, side = [edge, *TAILS[edge]], np.sign(NORMAL_SCORES[edge])
        gaps = side * np.diff(self.quantiles[:, outwards], axis=1)
        normal_gaps = np.abs(bound - median) * np.diff(NORMAL_SCORES[outwards]) / NORMAL_SCORES[edge]
        return np.asarray(bound + side * np.maximum(gaps, _THINNEST_TAIL * normal_gaps).cumsum(axis=1))

    def _end_at(self, quantiles: Array, limits: Limits) -> None:
        """Draw in the tails of the `quantiles`, so that neither is heavier than an even spread up to its limit."""
        for edge, limit, inner, outer in (
            (LOWER, limits.floor, np.maximum, np.minimum),
            (UPPER, limits.ceiling, np.minimum, np.maximum),
        ):
            tail, bound = TAILS[edge], quantiles[:, [edge]]
            least_room = self.scale.unscaled(self.scale.scaled(bound + _LEAST_ROOM * (bound - quantiles[:, [MEDIAN]])))
            even = np.abs(PROBABILITIES[tail] - PROBABILITIES[edge])
            furthest = bound + (outer(limit[:, None], least_room) - bound) * (even / even[-1])
            quantiles[:, tail] = outer(inner(quantiles[:, tail], furthest), bound)


def _reaching(distances: Array, furthest: Array, wanted: Array) -> Array:
    """One side's `distances` from the median, changed so that the `furthest` of each case becomes the one `wanted`.

    A squeeze is even. A stretch falls mostly near the bound, since a far bound is mostly a sign of a long tail.
    """
    shares, stretch = _share(distances, furthest), _share(wanted, furthest).clip(min=1)
    return np.asarray(wanted * shares / (shares + (1 - shares) * np.sqrt(stretch)))


def _share(part: Array, whole: Array) -> Array:
    """`part` over `whole`, and 0 where there is no whole."""
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)
