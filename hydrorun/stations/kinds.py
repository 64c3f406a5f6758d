"""Whether a series is a flow, a level or a signed quantity. Codes, transforms, floors and digits follow from that."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrorun.stations.columns import Column, suggests, words

FLOW, LEVEL, SIGNED = "flow", "level", "signed"
TINY = 0.02
"""Of a series' root mean square: a reading so little below 0 is the gauge's noise."""
_RARE = 0.001
"""The share of a flow's readings that may be well below 0, as faults."""
_FAR_FROM_ZERO = 10
"""A long series that stays so many times its range above 0 is measured from a datum."""
_LONG = 300
"""The steps that a series needs before a narrow range makes it a level."""
_LENGTHS = ("m", "cm", "ft")
_LEVEL_HEADING = re.compile(r"(?i)[hw]|.*(elev|pegel|水位|уровень).*")
"""Headings of a level that are not whole Latin words: H, W, PoolElev."""
_MEANINGS = {FLOW: "never below 0", LEVEL: "may fall below the gauge's 0", SIGNED: "may be below 0"}


@dataclass(frozen=True)
class SeriesKind:
    """What a series is, `FLOW`, `LEVEL` or `SIGNED`, and the reason for thinking so."""

    name: str
    reason: str
    decimals: int | None
    """The decimals that show a usual step's change. None for a flow, which is shown to four figures."""

    @property
    def is_flow(self) -> bool:
        return self.name == FLOW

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
    """`FLOW`, `LEVEL` or `SIGNED`, if a column's name or unit says. Rain counts as a flow; a temperature is signed."""
    if column.kind == "temp" or {"net", "tmin", "tmax"} & set(words(column.name)):
        return SIGNED
    is_length = column.unit in _LENGTHS
    if column.kind and not (column.kind == "flow" and is_length):
        return FLOW
    if is_length or suggests(column.name, "level") or _LEVEL_HEADING.fullmatch(column.name):
        return LEVEL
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
    return SeriesKind(name, reason, None if name == FLOW else _decimals(values))


def _evident_kind(column: Column, values: NDArray[np.float64]) -> tuple[str, str]:
    """The kind that a column's heading and its finite values show, and the reason in words."""
    by_heading = kind_by_heading(column)
    if by_heading in (LEVEL, SIGNED):
        return by_heading, "by its heading"
    negative = values[well_below_zero(values)]
    if len(negative) > max(2, _RARE * len(values)) and np.ptp(negative):  # one repeated value would be a code
        return SIGNED, f"as it is at {len(negative):,} of {len(values):,} steps"
    if by_heading:
        return FLOW, "by its heading"
    if len(values) >= _LONG and values.min() > _FAR_FROM_ZERO * np.ptp(values) > 0:
        return LEVEL, "it varies little, far from 0"
    return FLOW, "by its values"


def _decimals(values: NDArray[np.float64]) -> int:
    """How many decimals, from 0 to 6, show a twentieth of the mean change between steps; 3 if nothing changes."""
    change = float(np.abs(np.diff(values)).mean()) if len(values) > 1 else 0.0
    if not change:
        return 3
    return min(6, max(0, math.ceil(1.3 - math.log10(change))))
