"""The files of the UK's National River Flow Archive: lines of facts, then dates and values without a heading."""

from hydrorun.stations.agencies.helpers import date_value_and_flag, heading_for, lower_case, rows_below
from hydrorun.stations.parsing.rows import FLAGS, Row, Sheet

_LEGEND = {"E": "estimated", "M": "incomplete"}


def nrfa(sheet: Sheet) -> bool:
    """Rewrites an NRFA file as dates, values and flags under a heading row. False for any other file."""
    last_fact = sheet.find(lambda cells: lower_case(cells[:2]) == ["data", "last"])
    if last_fact is None or sheet.find(lambda cells: lower_case(cells[:1]) == ["datatype"]) is None:
        return False
    facts = _data_type(sheet.rows[:last_fact])
    title = heading_for(facts.get("parameter", ""), facts.get("units", ""))
    heading_line, _ = sheet.rows[last_fact]
    body = [(line, date_value_and_flag(cells)) for line, cells in rows_below(sheet, last_fact)]
    sheet.rows = [(heading_line, ["date", title, FLAGS]), *body]
    sheet.legend = _LEGEND
    return True


def _data_type(rows: list[Row]) -> dict[str, str]:
    """The facts in rows such as "dataType,units,m3/s", each under its name in lower case."""
    return {lower_case(cells)[1]: cells[2] for _, cells in rows if len(cells) > 2 and cells[0] == "dataType"}
