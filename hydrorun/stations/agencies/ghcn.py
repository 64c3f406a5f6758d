"""The .dly files of NOAA's Global Historical Climatology Network: a line of fixed widths for each month and element."""

import re

from hydrorun.core.wording import listed
from hydrorun.stations.cells.calendars import days_in_month
from hydrorun.stations.parsing.rows import FLAGS, Sheet

_LINE = re.compile(
    r"(?P<station>[A-Z]{2}\w{9})(?P<year>[12]\d{3})(?P<month>0[1-9]|1[0-2])(?P<element>[A-Z][\w*#]{3})"
    r"(?P<days>(?:(?= *-?\d)[ \d-]{4}\d...){31})"
)
"""A day has five characters for its value, and one each for the flags of measurement, quality and source."""
_LINE_WIDTH, _DAY_WIDTH = 269, 8
_GAP = "-9999"
_ELEMENTS = {
    "PRCP": ("rain (mm)", 10),
    "TAVG": ("temp (°C)", 10),
    "TMAX": ("max_temp (°C)", 10),
    "TMIN": ("min_temp (°C)", 10),
    "SNWD": ("snow_depth (mm)", 1),
    "EVAP": ("evaporation (mm)", 10),
}
"""Our heading for each element that is read, and what its values are divided by to be in that unit."""
_PRESUMED_ZERO = "P"
_LEGEND = {**dict.fromkeys("DGIKLMNORSTWXZ", "doubtful"), _PRESUMED_ZERO: "presumed-zero"}
"""Each flag of quality names a check that the value failed."""


def ghcn(sheet: Sheet) -> bool:
    """Rewrites a .dly file as dates, the station, and each element with its flags. False for any other file."""
    if not _match(sheet.text[: 2 * _LINE_WIDTH].strip().partition("\n")[0]):
        return False
    months = _months(sheet)
    present = {month["element"] for _, month in months}
    elements = [element for element in _ELEMENTS if element in present]
    if not elements:
        raise sheet.error(1, f"this GHCN file has no {listed(_ELEMENTS, 'or')}. Choose another station.")
    if others := sorted(present - set(elements)):
        sheet.note(f"left out the elements {listed(others, most=8)}.")

    rows: dict[tuple[str, str], tuple[int, list[str]]] = {}
    for line, month in months:
        if month["element"] not in elements:
            continue
        column = 2 * elements.index(month["element"])
        for date, value_and_flags in _days(month):
            _, cells = rows.setdefault((month["station"], date), (line, [""] * 2 * len(elements)))
            if cells[column]:
                raise sheet.error(line, f"{month['element']} is given twice for {date}. Remove one of the lines.")
            cells[column : column + 2] = value_and_flags
    headings = [heading for element in elements for heading in (_ELEMENTS[element][0], FLAGS)]
    sheet.rows = [(1, ["date", "station", *headings])]
    sheet.rows += [(line, [date, station, *cells]) for (station, date), (line, cells) in sorted(rows.items())]
    sheet.legend = _LEGEND
    sheet.decimal = "."
    sheet.target = headings[0].split()[0]
    return True


def _match(line: str) -> re.Match[str] | None:
    """The fields of a line of the format, which may have lost its last blanks. None for any other line."""
    return _LINE.fullmatch(line.rstrip().ljust(_LINE_WIDTH))


def _months(sheet: Sheet) -> list[tuple[int, re.Match[str]]]:
    """The number and the fields of each line that is not empty. One of another form is refused."""
    months = []
    for line, text in enumerate(sheet.text.splitlines(), start=1):
        if found := _match(text):
            months.append((line, found))
        elif text.strip():
            raise sheet.error(line, "this line is not like the others of a GHCN .dly file. Download it again.")
    return months


def _days(month: re.Match[str]) -> list[tuple[str, list[str]]]:
    """For each day of a line that has a value: its date, and the cells of the value in our unit and of its flags."""
    _, divisor = _ELEMENTS[month["element"]]
    days = []
    for day in range(days_in_month(int(month["year"]), int(month["month"]))):
        field = month["days"][day * _DAY_WIDTH : (day + 1) * _DAY_WIDTH]
        value, measurement, quality = field[:5].strip(), field[5], field[6]
        if value != _GAP:
            flags = f"{quality} {measurement}" if measurement == _PRESUMED_ZERO else quality
            number = f"{int(value) / divisor:g}" if re.fullmatch(r"-?\d+", value) else value
            days.append((f"{month['year']}-{month['month']}-{day + 1:02}", [number, flags.strip()]))
    return days
