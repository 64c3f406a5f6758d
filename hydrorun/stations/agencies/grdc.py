"""The Global Runoff Data Centre's export files.

Older files have an original and a calculated series. The first counts, unless it is absent or was corrected.
In a monthly file, the flag is the percentage of the days from which the month was calculated.
"""

import re
from typing import NamedTuple

from hydrorun.core.wording import counted
from hydrorun.stations.agencies.helpers import lower_case, rows_below, with_added_columns
from hydrorun.stations.parsing.rows import FLAGS, Sheet

_CORRECTED = "1"
"""The flag of a day whose original value was corrected."""
_LEGEND = {"-999": "", _CORRECTED: "corrected", "99": "not-recommended", "900": "from-level", "partial": "partial"}
_GAP = re.compile(r"-9{2,}([.,]\d*)?")
"""A missing value, such as -999.000."""


class _Flow(NamedTuple):
    """What is taken from one row."""

    value: str
    flag: str
    is_filled: bool = False
    """Whether the calculated value stands in for an absent original."""
    is_corrected: bool = False
    """Whether the calculated value replaces an original that is there."""


def grdc(sheet: Sheet) -> bool:
    """Rewrites a daily or monthly GRDC file as dates, flows and flags. False for any other file."""
    heading = sheet.find(lambda cells: lower_case(cells[:2]) == ["yyyy-mm-dd", "hh:mm"])
    if heading is None:
        return False
    heading_line, headings = sheet.rows[heading]
    names = lower_case(headings)
    body = rows_below(sheet, heading)
    is_monthly = len(body) > 1 and all(cells[0].endswith(("-00", "-01")) for _, cells in body)
    flows = [_flow(dict(zip(names, cells, strict=False)), is_monthly) for _, cells in body]
    _note_calculated_values(sheet, flows)
    if not any("," in flow.value for flow in flows):
        sheet.decimal = "."
    rows = [(heading_line, ["date", "flow (m³/s)", FLAGS])]
    for (line, cells), flow in zip(body, flows, strict=True):
        date = re.sub(r"-00$", "-01", cells[0])  # a month may be dated by its day 0
        rows.append((line, [date, flow.value, flow.flag]))
    sheet.rows = with_added_columns(sheet, heading, rows, after=3)
    sheet.legend = _LEGEND
    return True


def _flow(row: dict[str, str], is_monthly: bool) -> _Flow:
    """The value that counts in a row, and its flag. `row` has the cells under their lower-case headings."""
    original = _without_gap_code(row.get("value", row.get("original", "")))
    calculated = _without_gap_code(row.get("calculated", ""))
    flag = row.get("flag", "")
    if calculated and not original:
        if is_monthly:
            flag = "" if flag == "100" else "partial"
        return _Flow(calculated, flag, is_filled=True)
    if is_monthly:
        return _Flow(original, "")
    if calculated and flag == _CORRECTED:
        return _Flow(calculated, flag, is_corrected=True)
    return _Flow(original, flag)


def _without_gap_code(cell: str) -> str:
    """The cell, or an empty one if it holds the code for a missing value."""
    return "" if _GAP.fullmatch(cell) else cell


def _note_calculated_values(sheet: Sheet, flows: list[_Flow]) -> None:
    """Adds notes to the sheet on how many of the flows come from the calculated series, and why."""
    if filled := sum(flow.is_filled for flow in flows):
        sheet.note(f"Calculated is used in {counted(filled, 'row')} where Original has no value.")
    if corrected := sum(flow.is_corrected for flow in flows):
        sheet.note(f"Calculated is used in {counted(corrected, 'row')} where flag 1 says that Original was corrected.")
