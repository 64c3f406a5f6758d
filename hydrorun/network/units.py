"""Whether a column of weather is in the unit that a pretrained network reads: rain in mm, and temperature in °C."""

from collections.abc import Collection

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.stations.columns import is_plainly_named
from hydrorun.stations.processing.suspects import outliers
from hydrorun.stations.record import Record
from hydrorun.stations.roles import RAIN, column_for

_OTHER_UNITS = ("in", "°F", "cm", "m", "mm/h", "mm/month", "0.1 mm", "mm/s", "in/h", "K")
_WET_DAY = (0.9, 40.0)
"""mm: where rain is frequent, the mean of a wet day lies between these."""
_WETTEST_CLIMATE = 20.0
"""mm a day, over a year or more."""
_MEAN_TEMP = (-25.0, 35.0)
"""°C: the mean of any record lies between these."""


def default_column(
    record: Record, role: str, steps: int, among: Collection[str] | None = None
) -> tuple[str | None, list[str]]:
    """The column that a network reads for a role unless the user names one, and any note on the choice.

    One that is known only by a service's code, as ERA5's tp is, is passed over if it is in another unit.
    """
    name = column_for(role, record, among)
    if name and not is_plainly_named(record.columns[name]) and (fault := unit_fault(record, role, name, steps)):
        return None, [f"{name} is not used as the {role}: {fault} To use it, convert it."]
    return name, []


def unit_fault(record: Record, role: str, name: str, steps: int) -> str | None:
    """Why the column `name` is evidently not in the unit of its role, judging by its heading and first `steps`."""
    values, unit = record.observed[name][:steps], record.columns[name].unit
    values = values[np.isfinite(values)]
    values = np.delete(values, outliers(values))  # a faulty reading says nothing of the unit
    reason = None
    if unit in _OTHER_UNITS:
        reason = f"is in {'inches' if unit == 'in' else unit}"
    elif len(values):
        reason = _odd_rain(values) if role == RAIN else _odd_temperature(values)
    if reason is None:
        return None
    wanted = "mm" if role == RAIN else "°C"
    return f"the pretrained network reads {role} in {wanted}, but {name} in {record.file} {reason}."


def _odd_rain(values: Array) -> str | None:
    """What shows daily values of rain not to be in mm, if anything does."""
    wet = values[values > 0]
    is_low = len(wet) > 20 and wet.mean() < _WET_DAY[0] and wet.max() < 10
    is_wettest = len(values) >= 365 and values.mean() > _WETTEST_CLIMATE
    is_high = len(wet) > 10 and (wet.mean() > _WET_DAY[1] or is_wettest)
    if is_low or is_high:
        return f"averages {wet.mean():.2g} on a wet day, and reaches {wet.max():.3g}"
    return None


def _odd_temperature(values: Array) -> str | None:
    """What shows temperatures not to be in °C, if anything does."""
    return None if _MEAN_TEMP[0] < values.mean() < _MEAN_TEMP[1] else f"averages {values.mean():.3g}"
