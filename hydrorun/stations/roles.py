"""Which of a record's columns is its rain, and which its temperature."""

from collections.abc import Iterable

from hydrorun.stations.columns import is_label, match, suggests
from hydrorun.stations.record import Record

RAIN, TEMP = "rain", "temp"
WEATHER_ROLES = (RAIN, TEMP)


def column_for(role: str, record: Record, among: Iterable[str] | None = None) -> str | None:
    """The column that is the record's `RAIN` or `TEMP`, of all its readable ones or only `among` some.

    The choice goes by the headings alone, so no value can sway it. The target, flags, and forecast or simulated series
    never have a role. A column named as the role comes first, and daily extremes serve only if there is no mean.
    """
    names = record.observed if among is None else among
    candidates = [
        record.columns[name]
        for name in names
        if name in record.observed and name != record.target and not is_label(name) and not suggests(name, "simulated")
    ]
    return next(iter(match(role, candidates)), None)


def observed_rain(record: Record) -> str | None:
    """The record's column of rain, if any rain fell in it."""
    name = column_for(RAIN, record)
    return name if name and (record.observed[name] > 0).any() else None


def shown_rain(record: Record, inputs: Iterable[str]) -> str | None:
    """The rain that plots show beside a model's forecasts: the one among its `inputs`, or else the record's."""
    return column_for(RAIN, record, among=inputs) or column_for(RAIN, record)
