"""Values that no gauge can have measured."""

import numpy as np
import pandas as pd

from hydrorun.core.wording import counted
from hydrorun.stations.columns import Column
from hydrorun.stations.processing.suspects import outliers
from hydrorun.stations.record import Array
from hydrorun.stations.step import HOUR, Step, iso

_LEAP = 10


def _most_rain(step: Step) -> float:
    """In mm: Jennings's envelope of the world's greatest falls, for an hour at least."""
    return float(422 * max(1.0, step.seconds / HOUR) ** 0.475)


def blank_absurd(
    column: Column, values: Array, times: pd.DatetimeIndex, step: Step, keep: list[float], key: str
) -> list[str]:
    """Blank rain beyond the world's record and far beyond all before it; point out what else stands far apart."""

    def where(rows: np.ndarray) -> str:
        more = f", and as far out in {counted(len(rows) - 1, 'more row')}" if len(rows) > 1 else ""
        return f"{column.name} is {values[rows[0]]:.10g} on {iso(times[rows[0]])}{more}"

    def shown(rows: np.ndarray) -> str:
        return f"[{', '.join(f'{value:.10g}' for value in np.unique(values[rows])[:10])}]"

    notes, kept = [], np.isin(values, keep)
    if column.kind == "rain":
        beyond = values > _most_rain(step)
        highest = np.fmax.accumulate(np.where(beyond, np.nan, values))
        if len(rows := np.flatnonzero(beyond & (values > _LEAP * highest) & ~kept)):
            notes.append(
                f"{where(rows)}, more rain than has ever fallen anywhere: taken as missing. If it is real, add "
                f"{key}.keep: {shown(rows)}."
            )
            values[rows] = np.nan
    if len(rows := outliers(np.where(kept, np.nan, values))):
        notes.append(
            f"{where(rows)}, far from all its other values, and is used as written. If that is a fault, add "
            f"{key}.missing: {shown(rows)}."
        )
    return notes
