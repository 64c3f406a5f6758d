"""The files of Brazil's HidroWeb, which have a row for each month and a column for each day."""

import re

from hydrorun.core.wording import counted
from hydrorun.stations.agencies.helpers import lower_case, rows_below
from hydrorun.stations.cells.dates import looks_like_date
from hydrorun.stations.parsing.rows import Row, Sheet, cell_at

_STATION, _CONSISTENCY, _MONTH = range(3)
"""The positions of the first three columns."""
_RAW = "1"
"""The NivelConsistencia of a month that has not been checked. That of a checked month is 2."""
_QUANTITIES = {"vazao": "flow (m³/s)", "chuva": "rain (mm)", "cota": "level (cm)"}
"""Our heading for each stem of the days' headings, such as Vazao01."""
_DAYS = range(1, 32)


def hidroweb(sheet: Sheet) -> bool:
    """Rewrites a HidroWeb file as a station, a month, 31 values and their flags on each row. False for any other."""
    heading = sheet.find(lambda cells: lower_case(cells[:3]) == ["estacaocodigo", "nivelconsistencia", "data"])
    if heading is None:
        return False
    heading_line, cells = sheet.rows[heading]
    headings = lower_case(cells)
    stem = next((stem for stem in _QUANTITIES if f"{stem}31" in headings and f"{stem}01" in headings), None)
    if stem is None:
        return False

    body = [(line, cells) for line, cells in rows_below(sheet, heading) if len(cells) > _MONTH]
    best = _best_of_each_month(body, headings)
    if len(best) < len(body):
        sheet.note(f"{counted(len(body) - len(best), 'row')} give way to checked or daily values for the same month.")
    first_day = headings.index(f"{stem}01")
    status_headings = [f"{stem}{day:02}status" for day in _DAYS]
    statuses = [headings.index(each) for each in status_headings if each in headings]
    rows = [(line, _plain_row(cells, first_day, statuses)) for line, cells in best]

    quantity = _QUANTITIES[stem]
    sheet.rows = [(heading_line, [f"# {quantity}"]), (heading_line, _plain_headings(quantity, len(statuses))), *rows]
    sheet.legend = _legend(is_rain=stem == "chuva")
    if sheet.separator == ";" and not any("." in cell for _, cells in rows for cell in cells[2:]):
        sheet.decimal = ","
    return True


def _best_of_each_month(body: list[Row], headings: list[str]) -> list[Row]:
    """The rows that no other of the same station and month outranks.

    A checked month outranks a raw one. Between equals, daily means (MediaDiaria 1) outrank readings at one hour.
    """
    daily = headings.index("mediadiaria") if "mediadiaria" in headings else _CONSISTENCY

    def rank(cells: list[str]) -> tuple[str, str]:
        return cells[_CONSISTENCY], cell_at(cells, daily)

    highest: dict[tuple[str, str], tuple[str, str]] = {}
    for _, cells in body:
        month = cells[_STATION], cells[_MONTH]
        highest[month] = max(highest.get(month, ("", "")), rank(cells))
    return [(line, cells) for line, cells in body if rank(cells) == highest[cells[_STATION], cells[_MONTH]]]


def _plain_row(cells: list[str], first_day: int, statuses: list[int]) -> list[str]:
    """A row's station, its month, the 31 values from the column `first_day` on, and the flags in `statuses`."""
    values = [cell_at(cells, first_day + day - 1) for day in _DAYS]
    flags = [cell_at(cells, column) for column in statuses]
    if cells[_CONSISTENCY] == _RAW:
        flags = [f"{flag} raw".strip() for flag in flags]
    return [cells[_STATION], _first_of_month(cells[_MONTH]), *values, *flags]


def _plain_headings(quantity: str, flags: int) -> list[str]:
    """The headings of the rewritten rows, for a quantity such as "flow (m³/s)" and so many columns of flags."""
    name = quantity.split()[0]
    return ["station", "date", *(f"{name}{day}" for day in _DAYS), *(f"status{day}" for day in _DAYS[:flags])]


def _first_of_month(cell: str) -> str:
    """A date such as 15/03/2001 as 2001-03-01, which cannot be read month-first. Any other cell as it is."""
    return re.sub(r"^\d\d?/(\d\d?)/(\d{4})$", r"\2-\1-01", cell) if looks_like_date(cell) else cell


def _legend(is_rain: bool) -> dict[str, str]:
    """What each status means. Status 4 means one thing at a rain gauge, and another at a river gauge."""
    fourth = "accumulated" if is_rain else "below-gauge"
    return {"0": "", "1": "", "2": "estimated", "3": "doubtful", "4": fourth, "raw": "raw"}
