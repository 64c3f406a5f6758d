"""What the CF conventions say of a netCDF file's times, missing values and units."""

import re
from contextlib import suppress
from datetime import timedelta, timezone
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.stations.cells.grid import infer_step
from hydrorun.stations.step import DAY, HOUR, Step

_UNWRITTEN = 9.969209968386869e36
"""What netCDF leaves where no float was written."""
_DEFAULT_FILLS = {
    **dict.fromkeys(("f4", "f8"), _UNWRITTEN),
    **{"i2": -32767, "i4": -2147483647, "i8": -9223372036854775806, "u2": 65535, "u4": 4294967295},
}
"""What marks a missing value in a variable without a _FillValue, by its kind and its size in bytes."""
_WITH_OFFSET = re.compile(
    r"(?P<units>.+ since \d+-\d+-\d+(?:[T ]+\d+(?::\d+(?::[\d.]+)?)?)??)"
    r" *(?:UTC|GMT)? ?(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?"
)
"""The units of times on a clock of their own, as in "days since 2001-01-01 00:00:00 +10:00"."""
_WITHOUT_LEAP_DAYS = ("noleap", "365_day")
_KELVIN = ("k", "kelvin", "degk", "degreek", "degreesk")
_ZERO_CELSIUS = 273.15
_MM = ("kgm-2", "kg/m2")
"""A kilogram of water on a square metre is a millimetre deep."""
_MM_A_SECOND = ("kgm-2s-1", "kg/m2/s", "kg/m2s", "kg/m2s-1", "mms-1", "mm/s", "mm/sec")


def decoded(data: Any) -> Any:
    """An xarray dataset that was opened as it is stored, with its gaps, its scaling and its times decoded.

    Times stay on the clock of their units, whose seconds east of UTC become the attribute utc_offset.
    """
    import xarray

    for name, variable in data.variables.items():
        units = str(variable.attrs.get("units", "")).strip()
        fill = _DEFAULT_FILLS.get(f"{variable.dtype.kind}{variable.dtype.itemsize}")
        is_series = name in data.data_vars and variable.ndim > 0
        if fill and (is_series or (" since " in units and variable.dtype.kind == "f")):
            variable.attrs.setdefault("_FillValue", variable.dtype.type(fill))
        if found := _WITH_OFFSET.fullmatch(units):
            seconds = int(found["hours"]) * HOUR + int(found["minutes"] or 0) * 60
            variable.attrs |= {"units": found["units"], "utc_offset": -seconds if found["sign"] == "-" else seconds}
    with suppress(ValueError, ImportError, OverflowError):  # times that cannot be read
        return xarray.decode_cf(data, decode_timedelta=False)
    return xarray.decode_cf(data, decode_times=False)


def time_axis(data: Any, file: str, notes: list[str]) -> tuple[str, pd.DatetimeIndex]:
    """The dimension and the times of the longest one-dimensional variable of times in a `decoded` dataset."""
    found = [each for each in data.variables.values() if each.ndim == 1 and (each.dtype.kind == "M" or _no_leap(each))]
    if not found:
        raise InputError(f"{file}: this netCDF file has no times on the usual calendar. Export it as CSV.")
    variable = max(found, key=lambda each: each.size)
    if _no_leap(variable):
        notes.append(f"{file}: its calendar has no 29 February, so a daily record has a gap there.")
        times = pd.DatetimeIndex([time.isoformat() for time in variable.to_numpy()])
    else:
        times = pd.DatetimeIndex(variable.to_numpy())
    if offset := variable.attrs.get("utc_offset"):
        times = times.tz_localize(timezone(timedelta(seconds=int(offset))))
    return variable.dims[0], times


def _no_leap(variable: Any) -> bool:
    """Whether a variable holds the times of a climate model whose years all have 365 days."""
    return variable.dtype.kind == "O" and variable.encoding.get("calendar") in _WITHOUT_LEAP_DAYS


def without_unwritten(values: np.ndarray) -> np.ndarray:
    """A variable's values with NaN for those that were never written, whatever its own mark for a gap."""
    return np.where(values >= _UNWRITTEN / 2, np.nan, values) if values.dtype.kind == "f" else values


def in_usual_unit(values: np.ndarray, unit: str, times: pd.DatetimeIndex) -> tuple[np.ndarray, str]:
    """A variable's values at some `times`, and their unit: kelvins as °C, and a flux of water as mm in each step."""
    spelling = re.sub(r"[\s^*._()]", "", unit.lower())
    if spelling in _KELVIN:
        return np.round(values.astype(float) - _ZERO_CELSIUS, 4), "°C"
    if spelling in _MM:
        return values, "mm"
    distinct = times.tz_localize(None).dropna().round("s").unique().sort_values()
    if spelling not in _MM_A_SECOND or len(distinct) < 2:
        return values, unit
    step, _ = infer_step(distinct)
    usual = {"daily": "mm/day", "hourly": "mm/h", "monthly": "mm/month"}.get(step.key, "mm")
    return np.round(values.astype(float) * _seconds_in(step, times.tz_localize(None)), 6), usual


def _seconds_in(step: Step, times: pd.DatetimeIndex) -> np.ndarray | int:
    """The length of the step in which each time lies."""
    if not step.months:
        return step.size
    ticks = step.ticks(pd.DatetimeIndex(times.fillna(times.min())))
    return DAY * (step.times(ticks + step.size) - step.times(ticks)).days.to_numpy()
