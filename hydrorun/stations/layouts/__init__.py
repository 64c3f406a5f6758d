"""Tables whose rows do not each have a whole date, rewritten so that they do."""

from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.layouts.fields import join_date_fields
from hydrorun.stations.layouts.serials import spell_out_serials
from hydrorun.stations.layouts.wide import unfold_days, unfold_months
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, IsDate, Sheet, is_comment


def one_date_a_row(sheet: Sheet, is_date: IsDate, water_year: str | None) -> None:
    rows = [cells for _, cells in sheet.rows[:SAMPLE_ROWS] if not is_comment(cells) and any(map(is_number, cells))]
    dates = [date for cells in rows if (date := next(filter(is_date, cells[:50]), None))]
    if unfold_days(sheet) or unfold_months(sheet, water_year):
        return
    # A gauge's number can look like a date, but it is the same on every row.
    if (2 * len(dates) < len(rows) or len(set(dates)) == 1) and not join_date_fields(sheet):
        spell_out_serials(sheet)
