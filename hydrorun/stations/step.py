"""The time between two rows of a record."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrorun.core.wording import counted

HOUR = 3600
DAY = 24 * HOUR
_MONTH = 30.4375 * DAY
"""The mean length of a month, in seconds."""
_NAMES = {
    "1h": "hourly",
    "1D": "daily",
    "7D": "weekly",
    "1MS": "monthly",
    "12MS": "yearly",
    "dekad": "dekadal",
    "half-month": "half-monthly",
}
"""The steps that have a name, by their code."""
_UNITS = ((DAY, "D", "day"), (HOUR, "h", "hour"), (60, "min", "minute"), (1, "s", "second"))
"""The seconds, the code and the noun of each unit of fixed length, longest first."""
_PARTS = {"half-month": 2, "dekad": 3}
"""How many of each make a month."""


@dataclass(frozen=True)
class Step:
    """A whole number of seconds, or of calendar months; or one of a month's parts."""

    size: int
    months: bool = False
    parts: int = 1
    """Of a month: half-months start on the 1st and the 16th, and dekads on the 1st, the 11th and the 21st."""

    @classmethod
    def parse(cls, code: str) -> "Step":
        """The step that a code such as 15min or 3MS, or a name such as daily, stands for. The inverse of `str`."""
        code = next((short for short, name in _NAMES.items() if name == code), code)
        if code in _PARTS:
            return cls(1, months=True, parts=_PARTS[code])
        if code.endswith("MS"):
            return cls(int(code.removesuffix("MS")), months=True)
        return cls(int(pd.Timedelta(code).total_seconds()))

    def _in_units(self) -> tuple[int, str, str]:
        """The step in the longest unit that divides it: the count, and the unit's code and noun, as 6, h, hour."""
        if self.parts > 1:
            noun = next(noun for noun, parts in _PARTS.items() if parts == self.parts)
            return 1, noun, noun
        if self.months:
            return self.size, "MS", "month"
        seconds, code, noun = next(unit for unit in _UNITS if self.size % unit[0] == 0)
        return self.size // seconds, code, noun

    def __str__(self) -> str:
        count, code, _ = self._in_units()
        return code if self.parts > 1 else f"{count}{code}"

    @property
    def key(self) -> str:
        """The step as a spec writes it: daily, or 15min."""
        return _NAMES.get(str(self), str(self))

    @property
    def seconds(self) -> float:
        """The step's mean length."""
        return self.size * _MONTH / self.parts if self.months else self.size

    @property
    def name(self) -> str:
        """The adjective: "daily", or "15-minute"."""
        count, _, noun = self._in_units()
        return _NAMES.get(str(self), f"{count}-{noun}")

    @property
    def noun(self) -> str:
        """What a count of steps is a count of: "day", or "15-minute step"."""
        count, _, noun = self._in_units()
        if count == 1:
            return noun
        return "week" if str(self) == "7D" else f"{self.name} step"

    def span(self, steps: int) -> str:
        """A number of steps in words: "3 days"."""
        return counted(steps, self.noun)

    @property
    def whole_days(self) -> bool:
        """Whether the step is a whole number of days, so that the time of day does not matter."""
        return self.months or self.size % DAY == 0

    def ticks(self, times: pd.DatetimeIndex) -> NDArray[np.int64]:
        """Times as whole seconds, or months, or parts of months, since 1970."""
        ticks = times.to_numpy().astype("datetime64[M]" if self.months else "datetime64[s]").astype(np.int64)
        if self.parts == 1:
            return ticks
        part_of_month = np.minimum((times.day - 1) // (30 // self.parts), self.parts - 1)
        return np.asarray(ticks * self.parts + part_of_month)

    def times(self, ticks: NDArray[np.int64]) -> pd.DatetimeIndex:
        """The times that `ticks` since 1970 stand for. A month, or a part of one, is labelled by its first day."""
        if not self.months:
            return pd.DatetimeIndex(ticks.astype("datetime64[s]"))
        months, parts = np.divmod(ticks, self.parts)
        days = months.astype("datetime64[M]").astype("datetime64[D]") + parts * (30 // self.parts)
        return pd.DatetimeIndex(days.astype("datetime64[s]"))

    def grid(self, first: pd.Timestamp, count: int) -> pd.DatetimeIndex:
        """`count` times that are one step apart, from `first` on."""
        return self.times(self.ticks(pd.DatetimeIndex([first])) + self.size * np.arange(count))


def offset_text(seconds: int) -> str:
    """An offset from UTC, as +01:00."""
    hours, minutes = divmod(abs(seconds) // 60, 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"


def iso(time: pd.Timestamp) -> str:
    """A time for messages, without the clock when it is midnight."""
    return time.isoformat().removesuffix("T00:00:00")
