"""Which of a table's columns tell the time, and their cells as one stamp a row."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from hydrorun.core.errors import SpecError, SpecKeyError
from hydrorun.core.wording import listed
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.clocks import CLOCK, MIDNIGHT, ZONE, offsets_in, read_clock
from hydrorun.stations.cells.dates import Dates, looks_like_date
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.columns import suggests, words
from hydrorun.stations.layouts.parts import part_named, whole
from hydrorun.stations.parsing.rows import SAMPLE_ROWS
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.step import iso

EARLIEST_MIDNIGHT = 10
"""The hour in UTC of the first midnight of the next day."""
_SPREADSHEET_24 = "1900-01-01T00:00:00"
"""What a workbook's cell holds that shows the time 24:00."""
_TIME_WORDS = ("hours", "time")


def date_columns(table: Table, spec: FileSpec, key: str) -> list[int]:
    """The places of the column of dates, and after it of any columns of clock times and of time zones."""
    samples = [[cell for cell in column[:20] if cell] for column in table.columns]
    date = _named_date_column(table, spec.date, key) if spec.date else _evident_date_column(table, samples, spec, key)
    zone = [i for i, cells in enumerate(samples) if _are_zones(cells)][:1]
    if _has_clock(samples[date]) and not _are_repeated_midnights(table.columns[date][:SAMPLE_ROWS]):
        states_zone = any(re.search(rf"\d ?({ZONE})$", cell[10:]) for cell in samples[date])
        return [date] if states_zone else [date, *zone]
    clocks = [i for i, cells in enumerate(samples) if cells and all(map(_is_clock, cells))]
    clocks = clocks or [i for i, cells in enumerate(samples) if cells and _is_hours(table.headings[i], cells)]
    clocks = clocks or [i for i in range(len(samples)) if _counts_hours(table, i, table.columns[date])]
    return [date, clocks[0], *zone] if clocks else [date]


def _named_date_column(table: Table, name: str, key: str) -> int:
    """The place of the column that the spec's `date` key names, in any letter case."""
    for i, heading in enumerate(table.headings):
        if heading.casefold() == name.casefold():
            return i
    raise SpecKeyError(
        f"{key}.date", f"{table.file} has no column '{name}'. Use one of: {listed(table.headings, 'or')}."
    )


def _evident_date_column(table: Table, samples: list[list[str]], spec: FileSpec, key: str) -> int:
    """The place of the column of dates, judging by the `samples` of each column's first cells. Rivals are refused.

    Of several that look like dates, those win that vary, then that are not numbers, then that are headed as dates.
    """
    counts = [sum(looks_like_date(cell, spec.date_format) for cell in cells) for cells in samples]
    found = [i for i, count in enumerate(counts) if 2 * count >= max(counts)]
    found = [i for i in found if len(set(table.columns[i][:2000])) > 1] or found
    if any(counts):
        found = [i for i in found if not is_number(samples[i][0])] or found
    found = [i for i in found if suggests(table.headings[i], "date")] or found
    timed = [i for i in found if _has_clock(samples[i])]
    if len(timed) == 1 and all(samples[timed[0]][0].startswith(samples[i][0]) for i in found):
        return timed[0]  # the day is given again beside the time
    if len({table.columns[i] for i in found}) > 1:
        names = listed([table.headings[i] for i in found])
        error = SpecError(f"{key}.date", f"{table.file} has dates in {names}. Set this key to one of them.")
        raise error.advising({f"{key}.date": table.headings[found[0]]})
    return found[0]


def _has_clock(cells: list[str]) -> bool:
    """Whether any of the cells holds a time of day."""
    return any(re.search(CLOCK, cell) for cell in cells)


def _are_repeated_midnights(cells: Sequence[str]) -> bool:
    """Whether dates are plain days as a spreadsheet writes them, with several rows to each."""
    return 3 * len(set(cells)) <= 2 * len(cells) and all(map(MIDNIGHT.search, filter(None, cells)))


def _is_clock(cell: str) -> bool:
    """Whether a cell is a time of day and no more."""
    return cell == _SPREADSHEET_24 or bool(re.fullmatch(CLOCK, cell))


def _are_zones(cells: list[str]) -> bool:
    """Whether there are cells, and each is a time zone in letters, such as EST or UTC+1. A bare -1 is a value."""
    return bool(cells) and all(re.fullmatch(ZONE, cell) and cell[0].isalpha() for cell in cells)


def _is_hours(heading: str, cells: list[str]) -> bool:
    """Whether a column is headed as the hour or time, and holds digits such as 9, 930 or 093000. H is a level."""
    named = (part_named(heading) == "hour" and len(heading) > 1) or heading.casefold() in ("time", "hhmm", "hhmmss")
    return named and all(map(_is_clock_in_digits, cells))


def _is_clock_in_digits(cell: str) -> bool:
    """Whether a cell holds a whole number that may be a time of day."""
    number = whole(cell)
    return number is not None and number <= 240_000 and len(cell) < 7


def _counts_hours(table: Table, column: int, days: Sequence[str]) -> bool:
    """Whether a column with a heading such as H or "Hour ending" has another hour in each row of one of the `days`."""
    heading_words = words(table.headings[column])
    if heading_words != ["he"] and not any(part_named(word) == "hour" or word in _TIME_WORDS for word in heading_words):
        return False
    cells, days = table.columns[column][:SAMPLE_ROWS], days[:SAMPLE_ROWS]
    hours = set(map(whole, cells))
    are_hours = hours <= set(range(25)) or hours <= set(range(0, 2401, 100))
    tells_rows_apart = len(set(zip(days, cells, strict=True))) >= 0.95 * len(cells)
    return are_hours and 4 * len(set(days)) <= len(days) and tells_rows_apart


def stamps_of(table: Table, columns: list[int]) -> list[str]:
    """For each row, one text of its date, clock time and zone, from the `columns` that hold those."""
    parts: list[Sequence[str]] = [table.columns[i] for i in columns]
    if len(parts) == 1:
        return list(parts[0])
    if 2 * sum(map(_is_clock_in_digits, parts[1])) > len(parts[1]):
        parts[1] = _digits_as_clocks(parts[1])
    if _is_clock(parts[1][0]):
        parts[0] = [MIDNIGHT.sub("", cell) for cell in parts[0]]
        parts[1] = ["24:00" if cell == _SPREADSHEET_24 else cell for cell in parts[1]]
    return [" ".join(filter(None, cells)) for cells in zip(*parts, strict=True)]


def _digits_as_clocks(cells: Sequence[str]) -> list[str]:
    """A column of whole hours, or of times such as 930 or 093000, written as 09:30:00. Other cells stay as they are.

    A few numbers above 24 among hours are slips, and become times that are refused.
    """
    numbers = {cell: whole(cell) or 0 for cell in set(cells) if _is_clock_in_digits(cell)}
    if max(map(len, numbers)) > 4:
        to_six_digits = 1
    elif sum(numbers.get(cell, 0) > 24 for cell in cells) > len(cells) / 10:
        to_six_digits = 100
    else:
        to_six_digits = 10_000
    clocks = {cell: ":".join(re.findall("..?", f"{to_six_digits * number:06}")) for cell, number in numbers.items()}
    return [clocks.get(cell, cell or "?") for cell in cells]


def on_local_days(dates: Dates, heading: str, zone: str | None, key: str) -> Dates:
    """The dates as local days, if they are local midnights stamped in UTC; else as they are.

    East of Greenwich such days would be named a day early. The local clock is that of `zone`, or one that the
    column's `heading` states. Without either, the dates gain a note that advises setting the zone.
    """
    times = dates.times
    if dates.utc_offset != 0 or not _could_be_eastern_midnights(times):
        return dates
    local = _local_times(times, heading, zone, key)
    if local is None:
        advice = (
            f"its days are stamped {times[0]:%H:%M} UTC. If that is midnight at the gauge, each is named a day early: "
            f"set {key}.timezone."
        )
        return replace(dates, note=dates.note or advice)
    if local.equals(local.normalize()):
        return Dates(local.as_unit("s"), None, f"the stamps are midnights in UTC: {iso(times[0])}Z is {iso(local[0])}.")
    return dates


def _could_be_eastern_midnights(times: pd.DatetimeIndex) -> bool:
    """Whether times in UTC are one to a day, at hours when the next day begins somewhere."""
    return len(times) > 1 and times.hour.min() >= EARLIEST_MIDNIGHT and times.normalize().is_unique


def _local_times(times: pd.DatetimeIndex, heading: str, zone: str | None, key: str) -> pd.DatetimeIndex | None:
    """Times in UTC on the clock of `zone`, or else of a heading such as "Time (UTC+07:00)"; None without either."""
    if zone:
        offsets_in(times[:1].normalize() + pd.Timedelta(hours=12), zone, key)  # refuses an unknown zone
        return times.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    if stated := re.search(r"(?:UTC|GMT) ?(\+\d\d?(?::?\d\d)?)", heading):
        _, offset = read_clock("0", "0", "0", "", stated[1])
        return times + pd.Timedelta(seconds=offset)
    return None
