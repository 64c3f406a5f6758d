"""Which of a table's columns tell the time, and their cells as one stamp a row."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from hydrorun.core.errors import SpecError, SpecKeyError
from hydrorun.core.wording import listed
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.clocks import CLOCK, ZONE, offsets_in, read_clock
from hydrorun.stations.cells.dates import Dates, looks_like_date
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.columns import suggests
from hydrorun.stations.layouts.parts import part_named
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.step import iso

_EARLIEST_MIDNIGHT = 10
"""The hour in UTC of the first midnight of the next day."""


def date_columns(table: Table, spec: FileSpec, key: str) -> list[int]:
    """The column of dates, and after it any columns of clock times and of time zones."""
    sample = [[cell for cell in column[:20] if cell] for column in table.columns]
    if spec.date:
        found = [i for i, name in enumerate(table.headings) if name.casefold() == spec.date.casefold()]
        if not found:
            choices = listed(table.headings, "or")
            raise SpecKeyError(f"{key}.date", f"{table.file} has no column '{spec.date}'. Use one of: {choices}.")
    else:
        counts = [sum(looks_like_date(cell, spec.date_format) for cell in cells) for cells in sample]
        found = [i for i, count in enumerate(counts) if 2 * count >= max(counts)]
        found = [i for i in found if len(set(table.columns[i][:2000])) > 1] or found
        found = [i for i in found if not is_number(sample[i][0])] or found if max(counts) else found
        found = [i for i in found if suggests(table.headings[i], "date")] or found
        timed = [i for i in found if any(re.search(CLOCK, cell) for cell in sample[i])]
        if len(timed) == 1 and all(sample[timed[0]][0].startswith(sample[i][0]) for i in found):
            found = timed  # the day is given again beside the time
        if len({table.columns[i] for i in found}) > 1:
            names = listed([table.headings[i] for i in found])
            error = SpecError(f"{key}.date", f"{table.file} has dates in {names}. Set this key to one of them.")
            raise error.advising({f"{key}.date": table.headings[found[0]]})
    clocks = [i for i, cells in enumerate(sample) if cells and all(re.fullmatch(CLOCK, cell) for cell in cells)]
    has_clock = any(re.search(CLOCK, cell) for cell in sample[found[0]])
    hours = [i for i, cells in enumerate(sample) if cells and _is_hours(table.headings[i], cells)]
    zones = [
        i for i, cells in enumerate(sample) if cells and all(re.fullmatch(ZONE, c) and c[0].isalpha() for c in cells)
    ]
    clocks = [] if has_clock else (clocks or hours)[:1]
    stated = any(re.search(rf"\d ?({ZONE})$", cell[10:]) for cell in sample[found[0]]) and has_clock
    return found[:1] + clocks + zones[:1] * bool((has_clock or clocks) and not stated)


def _is_hours(heading: str, cells: list[str]) -> bool:
    named = (part_named(heading) == "hour" and len(heading) > 1) or heading.casefold() in ("time", "hhmm", "hhmmss")
    return named and all(re.fullmatch(r"\d{1,6}", cell) and int(cell) <= 240_000 for cell in cells)


def stamps_of(table: Table, columns: list[int]) -> list[str]:
    """With a column of whole hours, or of times such as 930 or 093000, written as clock times."""
    parts: list[Sequence[str]] = [table.columns[i] for i in columns]
    if len(parts) > 1 and all(cell.isascii() and cell.isdecimal() and len(cell) < 7 for cell in parts[1]):
        scale = 1 if max(map(len, parts[1])) > 4 else 100 if max(map(int, parts[1])) > 24 else 10_000
        parts[1] = [":".join(re.findall("..", f"{scale * int(cell):06}")) for cell in parts[1]]
    return [" ".join(filter(None, cells)) for cells in zip(*parts, strict=True)]


def on_local_days(dates: Dates, heading: str, zone: str | None, key: str) -> Dates:
    """Days that are stamped in UTC with their local midnight would be named a day early, east of Greenwich."""
    times = dates.times
    if (
        dates.utc_offset != 0
        or len(times) < 2
        or times.hour.min() < _EARLIEST_MIDNIGHT
        or not times.normalize().is_unique
    ):
        return dates
    local = None
    if zone:
        offsets_in(times[:1].normalize() + pd.Timedelta(hours=12), zone, key)  # refuses an unknown zone
        local = times.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    elif stated := re.search(r"(?:UTC|GMT) ?(\+\d\d?(?::?\d\d)?)", heading):
        local = times + pd.Timedelta(seconds=read_clock("0", "0", "0", "", stated[1])[1])
    if local is not None and local.equals(local.normalize()):
        return Dates(local.as_unit("s"), None, f"the stamps are midnights in UTC: {iso(times[0])}Z is {iso(local[0])}.")
    advice = (
        f"its days are stamped {times[0]:%H:%M} UTC. If that is midnight at the gauge, each is named a day early: "
        f"set {key}.timezone."
    )
    return dates if local is not None or dates.note else replace(dates, note=advice)
