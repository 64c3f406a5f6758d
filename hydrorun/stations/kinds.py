"""Whether a series is a flow, a level, an amount or signed. Codes, transforms, floors and digits follow from that."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrorun.stations.columns import Column, quantity_of, suggests, words

FLOW, LEVEL, SIGNED = "flow", "level", "signed"
AMOUNT = "amount"
"""Rain, evaporation, storage, conductivity and the like: no flow, but never below 0, and so treated as one."""
NEVER_NEGATIVE = (FLOW, AMOUNT)
TINY = 0.02
"""Of a series' root mean square: a reading so little below 0 is the gauge's noise."""
_RARE = 0.001
"""The share of a flow's readings that may be well below 0, as faults."""
_FAR_FROM_ZERO = 10
"""A long series that stays so many times its range above 0 is measured from a datum."""
_LONG = 300
"""The steps that a series needs before a narrow range makes it a level."""
_KIND_OF_QUANTITY = {"flow": FLOW, "level": LEVEL, "temp": SIGNED, "rain": AMOUNT, "other": AMOUNT}
_MEANINGS = {
    FLOW: "never below 0",
    AMOUNT: "never below 0",
    LEVEL: "may fall below the gauge's 0",
    SIGNED: "may be below 0",
}


@dataclass(frozen=True)
class SeriesKind:
    """What a series is, `FLOW`, `LEVEL`, `AMOUNT` or `SIGNED`, and the reason for thinking so."""

    name: str
    reason: str
    decimals: int | None
    """The decimals that show a usual step's change. None for a flow or an amount, which is shown to four figures."""

    @property
    def is_flow(self) -> bool:
        """Whether the series is treated as a flow, as an amount is too."""
        return self.name in NEVER_NEGATIVE

    @property
    def meaning(self) -> str:
        """What the kind says about negative values, with the reason for the kind in brackets."""
        return f"{_MEANINGS[self.name]} ({self.reason})"

    def __str__(self) -> str:
        return f"{self.name}: {self.meaning}"

    def text(self, value: float) -> str:
        """A value of the series with the digits that suit it, for a message."""
        if self.decimals is None:
            return f"{value:.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"
        return f"{value:z.{self.decimals}f}"


def kind_by_heading(column: Column) -> str | None:
    """A column's kind of series, if its name or its unit says. A temperature is signed, and so is a net inflow."""
    if "net" in words(column.name):
        return SIGNED
    if quantity := quantity_of(column):
        return _KIND_OF_QUANTITY[quantity]
    return FLOW if suggests(column.name, "elsewhere") else None


def well_below_zero(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which values are further below 0 than a gauge's noise explains."""
    present = values[np.isfinite(values)]
    if not len(present):
        return np.isinf(values)
    return np.asarray(values < -TINY * math.sqrt(np.mean(present**2)))


def series_kind(column: Column, values: NDArray[np.float64], given: str | None = None) -> SeriesKind:
    """A column's kind of series: the `given` one; else by the heading, unless the values show a flow to be none."""
    values = values[np.isfinite(values)]
    name, reason = (given, "by data.kind") if given else _evident_kind(column, values)
    return SeriesKind(name, reason, None if name in NEVER_NEGATIVE else _decimals(values))


def _evident_kind(column: Column, values: NDArray[np.float64]) -> tuple[str, str]:
    """The kind that a column's heading and its finite values show, and the reason in words."""
    by_heading = kind_by_heading(column)
    if by_heading in (LEVEL, SIGNED):
        return by_heading, "by its heading"
    negative = values[well_below_zero(values)]
    if len(negative) > max(2, _RARE * len(values)) and np.ptp(negative):  # one repeated value would be a code
        return SIGNED, f"as it is at {len(negative):,} of {len(values):,} steps"
    if by_heading == FLOW:
        return FLOW, "by its heading"
    if len(values) >= _LONG and values.min() > _FAR_FROM_ZERO * np.ptp(values) > 0:
        return LEVEL, "it varies little, far from 0"
    return (AMOUNT, "by its heading") if by_heading else (FLOW, "by its values")


def _decimals(values: NDArray[np.float64]) -> int:
    """How many decimals, from 0 to 6, show a twentieth of the mean change between steps; 3 if nothing changes."""
    change = float(np.abs(np.diff(values)).mean()) if len(values) > 1 else 0.0
    if not change:
        return 3
    return min(6, max(0, math.ceil(1.3 - math.log10(change))))
