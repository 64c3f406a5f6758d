"""The Global Runoff Data Centre's export files."""

import re

from hydrorun.core.wording import counted
from hydrorun.stations.agencies.helpers import lower_case, rows_below, with_added_columns
from hydrorun.stations.parsing.rows import FLAGS, Sheet

_CORRECTED = "1"
_LEGEND = {"-999": "", _CORRECTED: "corrected", "99": "not-recommended", "900": "from-level", "partial": "partial"}


def _is_value(cell: str) -> bool:
    return bool(cell) and not re.fullmatch(r"-9{2,}([.,]\d*)?", cell)


def grdc(sheet: Sheet) -> bool:
    """Older files have an original and a calculated series. The first counts, unless it is absent or was corrected.

    In a monthly file, the flag is the percentage of the days from which the month was calculated.
    """
    heading = sheet.find(lambda cells: lower_case(cells[:2]) == ["yyyy-mm-dd", "hh:mm"])
    if heading is None:
        return False
    headings, body = lower_case(sheet.rows[heading][1]), rows_below(sheet, heading)
    is_monthly = len(body) > 1 and all(cells[0].endswith(("-00", "-01")) for _, cells in body)
    rows, filled, corrected = [], 0, 0
    for line, cells in body:
        row = dict(zip(headings, cells, strict=False))
        value, calculated, flag = (
            row.get("value", row.get("original", "")),
            row.get("calculated", ""),
            row.get("flag", ""),
        )
        is_filled = not _is_value(value) and _is_value(calculated)
        is_corrected = not is_monthly and flag == _CORRECTED and _is_value(value) and _is_value(calculated)
        if is_monthly:
            flag = "partial" if is_filled and flag != "100" else ""
        value = calculated if is_filled or is_corrected else value
        filled, corrected = filled + is_filled, corrected + is_corrected
        rows.append((line, [re.sub(r"-00$", "-01", cells[0]), value if _is_value(value) else "", flag]))
    if filled:
        sheet.note(f"Calculated is used in {counted(filled, 'row')} where Original has no value.")
    if corrected:
        sheet.note(f"Calculated is used in {counted(corrected, 'row')} where flag 1 says that Original was corrected.")
    if not any("," in cells[1] for _, cells in rows):
        sheet.decimal = "."
    rows.insert(0, (sheet.rows[heading][0], ["date", "flow (m³/s)", FLAGS]))
    sheet.rows, sheet.legend = with_added_columns(sheet, heading, rows, after=3), _LEGEND
    return True
