"""Values that no gauge can have measured."""

import numpy as np
import pandas as pd

from hydrorun.core.wording import counted
from hydrorun.stations.columns import Column
from hydrorun.stations.processing.suspects import outliers
from hydrorun.stations.record import Array
from hydrorun.stations.step import HOUR, Step, iso

_LEAP = 10
"""Impossible rain is also so many times all the possible rain before it, or the unit may just not be mm."""


def _most_rain(step: Step) -> float:
    """The most rain that can fall in a step, in mm: Jennings's envelope of the world's falls, for an hour at least."""
    return float(422 * max(1.0, step.seconds / HOUR) ** 0.475)


def blank_absurd(
    column: Column, values: Array, times: pd.DatetimeIndex, step: Step, keep: list[float], key: str
) -> list[str]:
    """Blank, in `values`, rain beyond the world's record and far beyond all before it, but for the numbers to `keep`.

    Returns notes on that, and on any other values that stand far apart, which stay.
    """

    def where(rows: np.ndarray) -> str:
        """The start of a note: the value and time of the first of these rows, and how many more there are."""
        more = f", and as far out in {counted(len(rows) - 1, 'more row')}" if len(rows) > 1 else ""
        return f"{column.name} is {values[rows[0]]:.10g} on {iso(times[rows[0]])}{more}"

    def shown(rows: np.ndarray) -> str:
        """Up to ten of these rows' values, as a list for the spec."""
        return f"[{', '.join(f'{value:.10g}' for value in np.unique(values[rows])[:10])}]"

    notes = []
    kept = np.isin(values, keep)
    if column.kind == "rain":
        beyond = values > _most_rain(step)
        highest = np.fmax.accumulate(np.where(beyond, np.nan, values))
        rows = np.flatnonzero(beyond & (values > _LEAP * highest) & ~kept)
        if len(rows):
            notes.append(
                f"{where(rows)}, more rain than has ever fallen anywhere: taken as missing. If it is real, add "
                f"{key}.keep: {shown(rows)}."
            )
            values[rows] = np.nan
    rows = outliers(np.where(kept, np.nan, values))
    if len(rows):
        notes.append(
            f"{where(rows)}, far from all its other values. A fit uses it as written. If that is a fault, add "
            f"{key}.missing: {shown(rows)}."
        )
    return notes
