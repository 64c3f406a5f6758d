"""Tables with a row for each year, and its 36 dekads or 24 half-months across."""

import pandas as pd

from hydrorun.stations.layouts.across import Across, numbered_values
from hydrorun.stations.layouts.parts import part_named, year_of
from hydrorun.stations.parsing.rows import Sheet, cell_at
from hydrorun.stations.step import Step, iso


def _parts_of_the_year(cells: list[str]) -> list[int]:
    """The columns numbered 1 to 36 or 1 to 24 in a row of headings, if the year is the only part of a date there."""
    found = numbered_values(cells, range(1, 37)) or numbered_values(cells, range(1, 25))
    return found.columns if found and [part for part in map(part_named, cells) if part] == ["year"] else []


def unfold_dekads(sheet: Sheet) -> bool:
    """Rewrite a table with dekads or half-months across as one date a row. Returns whether the sheet was one."""
    heading = sheet.find(_parts_of_the_year)
    if heading is None:
        return False
    _, headings = sheet.rows[heading]
    table = Across(sheet, heading, _parts_of_the_year(headings))
    step = Step(1, months=True, parts=len(table.columns) // 12)
    year_column = [part_named(cell) for cell in headings].index("year")
    body = []
    for line, cells in sheet.rows[heading + 1 :]:
        if year := year_of(cell_at(cells, year_column)):
            times = step.grid(pd.Timestamp(year, 1, 1), len(table.columns))
            body += [(line, [iso(time), *table.cells(cells, i)]) for i, time in enumerate(times)]
        elif cells != headings:
            table.refuse_unless_remark((line, cells), "year")
    table.replace_rows(body, None, f"a row for each year, with its {step.noun}s across from January")
    return True
