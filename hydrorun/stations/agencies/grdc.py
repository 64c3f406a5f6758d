"""The Global Runoff Data Centre's export files."""

import re

from hydrorun.spec.errors import counted
from hydrorun.stations.agencies.helpers import lower_case, rows_below
from hydrorun.stations.parsing.rows import Sheet, cell_at


def grdc(sheet: Sheet) -> bool:
    """Older files have an original and a calculated series, of which the first is taken where it has a value."""
    heading = sheet.find(lambda cells: lower_case(cells[:2]) == ["yyyy-mm-dd", "hh:mm"])
    if heading is None:
        return False
    headings = lower_case(sheet.rows[heading][1])
    series = [headings.index(name) for name in ("value", "original", "calculated") if name in headings]
    rows, calculated = [], 0
    for line, cells in rows_below(sheet, heading):
        values = [cell_at(cells, i) for i in series]
        known = [i for i, value in enumerate(values) if value and not re.fullmatch(r"-9{2,}([.,]\d*)?", value)]
        calculated += bool(known and known[0])
        rows.append((line, [re.sub(r"-00$", "-01", cells[0]), values[known[0]] if known else ""]))
    if calculated:
        sheet.note(f"{counted(calculated, 'value')} come from Calculated, where Original has none.")
    if not any("," in cells[1] for _, cells in rows):
        sheet.decimal = "."
    sheet.rows = [(sheet.rows[heading][0], ["date", "flow (m³/s)"]), *rows]
    return True
