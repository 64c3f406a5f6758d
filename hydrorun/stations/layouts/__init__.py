"""Tables whose rows do not each have a whole date and one time, rewritten so that they do."""

from hydrorun.spec.data import DataSpec, FileSpec
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.layouts.across import turn_left_to_right
from hydrorun.stations.layouts.days import unfold_days
from hydrorun.stations.layouts.dekads import unfold_dekads
from hydrorun.stations.layouts.fields import join_date_fields
from hydrorun.stations.layouts.hours import unfold_hours
from hydrorun.stations.layouts.months import has_months_across, unfold_months
from hydrorun.stations.layouts.serials import spell_out_serials
from hydrorun.stations.layouts.undated import add_dates, refuse_times_alone
from hydrorun.stations.layouts.years import fill_years_down, move_years_into_rows
from hydrorun.stations.parsing.rows import SAMPLE_ROWS, IsDate, Sheet, is_comment


def one_date_a_row(sheet: Sheet, is_date: IsDate, spec: FileSpec, data: DataSpec) -> None:
    """Rewrite the sheet's rows so that each has a whole date and one time, whichever known layout they are in.

    A sheet in no known layout stays as it is.
    """
    turn_left_to_right(sheet)
    has_dates = _has_dates(sheet, is_date)
    if not has_dates:
        fill_years_down(sheet)
        if not has_months_across(sheet):
            move_years_into_rows(sheet)
    if unfold_days(sheet) or unfold_months(sheet, spec.water_year) or (not has_dates and unfold_dekads(sheet)):
        return
    if has_dates or join_date_fields(sheet) or spell_out_serials(sheet):
        unfold_hours(sheet, is_date, data.target)
        return
    refuse_times_alone(sheet)
    if spec.step:
        add_dates(sheet, spec, data.start)


def _has_dates(sheet: Sheet, is_date: IsDate) -> bool:
    """Whether half of the first rows with numbers have a date, and not all the same, as a gauge's number is."""
    rows = [cells for _, cells in sheet.rows[:SAMPLE_ROWS] if not is_comment(cells) and any(map(is_number, cells))]
    dates = [date for cells in rows if (date := next(filter(is_date, cells[:50]), None))]
    return 2 * len(dates) >= len(rows) and len(set(dates)) != 1
