"""The tab-delimited RDB files of the U.S. Geological Survey, daily and instantaneous."""

import re
from collections import Counter

from hydrorun.core.wording import counted, listed
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.columns import describe, quantity_of, split_heading
from hydrorun.stations.parsing.rows import FLAGS, Row, Sheet, is_comment

_PARAMETERS = {
    "00060": "flow (ft³/s)",
    "72137": "filtered_flow (ft³/s)",
    "30208": "metric_flow (m³/s)",
    "00065": "stage (ft)",
    "00045": "rain (in)",
    "00010": "water_temp (°C)",
    "00020": "temp (°C)",
}
"""Our heading for each parameter code."""
_QUANTITIES = {
    "flow": "00061 30209",
    "level": "00062 00072 30207 30210 62610 62611 62614 62615 62616 62617 62619 62620 63158 63160 72019 72020",
    "temp": "00011 00021",
    "other": "00025 00035 00036 00052 00054 00055 00076 00095 00300 00301 00400 00480 63680 72036 72254 72255 80154 "
    "80155 99133",
}
"""Common codes that keep their number as a heading, by what they measure. Others are storage, quality and the like."""
_STATISTICS = {"00001": "max_", "00002": "min_", "00008": "median_"}
"""What each statistic code puts before the heading. Any other, such as the mean's, puts nothing."""
USGS_LEGEND = {
    **dict.fromkeys(("A", "R", "1", "2"), ""),
    **{"P": "provisional", "e": "estimated", "E": "estimated", "&": "affected", "~": "interpolated"},
    **{"<": "upper-limit", ">": "lower-limit", "[4]": "partial", "Ice": "ice", "Eqp": "equipment"},
    **{"Bkw": "backwater", "Fld": "flood-damage", "Mnt": "maintenance", "Rat": "rating", "ZFl": "", "Dry": ""},
}
_NO_FLOW = {"zfl", "dry"}
"""The status codes for zero flow and for a dry bed, in lower case. Every other code stands for a gap."""
_NO_VALUE = ("", "-999999")
"""What stands for the value where the status code is among the flags."""
_DESCRIBED = re.compile(r"#\s+\d+\s+(?P<parameter>\d{5})\s+(?:\d{5}\s+)?(?P<words>[A-Za-z].*)")
"""A comment that says what a parameter is, after the numbers of the sensor, the parameter and any statistic."""
_SERIES = re.compile(r"(?P<sensor>\d+)_(?P<parameter>\d{5})(?:_(?P<statistic>\d{5}))?")
"""The heading of a column of values, such as 7_00060_00003."""
_FLAG = re.compile(r"\[\d+\]|[A-Z][a-z]{2}\b|ZFl|[^\s:,]")
"""One flag: a number in brackets, a word of three letters such as Ice, or a single character."""
_WIDTH = re.compile(r"\d+[sdn]")
"""A cell of the row under the headings, which gives each column's width and type, as in 15s."""

_Cells = dict[str, str]
"""The cells of one row, by heading."""
_Words = dict[str, Counter[str]]
"""How often each word stood in for a value, under what it was taken as."""


def usgs(sheet: Sheet) -> bool:
    """Rewrites an RDB file as dates, sites if it has several, and each series with its flags. False for any other."""
    start = sheet.find(_is_heading)
    if start is None:
        return False
    rows, words = _read_rows(sheet.rows[start:])
    for reading, found in words.items():
        if found:
            sheet.note(f"{listed(found, most=6)} in {counted(found.total(), 'cell')}: taken as {reading}.")
    columns = list(dict.fromkeys(name for _, row in rows for name in row)) or ["date"]
    if len({row["site"] for _, row in rows}) == 1:
        columns.remove("site")
    heading_line, _ = sheet.rows[start]
    sheet.rows = _descriptions(sheet.rows[:start], columns)
    sheet.rows.append((heading_line, [FLAGS if name.startswith(FLAGS) else name for name in columns]))
    for line, row in rows:
        sheet.rows.append((line, [row.get(name, "") for name in columns]))
    for name in columns:
        if (code := re.search(r"parameter_(\d{5})", name)) and (quantity := usgs_quantity(code[1])):
            sheet.quantities[name] = quantity
    sheet.legend = USGS_LEGEND
    sheet.decimal = "." if sheet.separator == "\t" else None
    return True


def usgs_quantity(code: str) -> str | None:
    """What a parameter's code stands for: a flow, a level, rain, temp or other. None for a code that is not known."""
    if code in _PARAMETERS:
        return quantity_of(describe(*split_heading(_PARAMETERS[code])))
    return next((quantity for quantity, codes in _QUANTITIES.items() if code in codes.split()), None)


def usgs_flags(cell: str) -> str:
    """The flags in a cell, with a space between them: "A e" for A:e, A e or Ae."""
    return " ".join(_FLAG.findall(cell))


def _is_heading(cells: list[str]) -> bool:
    """Whether a row holds the headings of an RDB table."""
    return cells[0].lower() == "agency_cd" and "datetime" in map(str.lower, cells)


def _descriptions(comments: list[Row], columns: list[str]) -> list[Row]:
    """A comment such as "# parameter_00095: Specific conductance" for each of the `columns` that has only a number."""
    rows = []
    for line, cells in comments:
        if found := _DESCRIBED.fullmatch(" ".join(cells)):
            names = [name for name in columns if f"parameter_{found['parameter']}" in name and FLAGS not in name]
            rows += [(line, [f"# {name}: {found['words']}"]) for name in names]
    return rows


def _read_rows(rows: list[Row]) -> tuple[list[tuple[int, _Cells]], _Words]:
    """Each row of data with its line, under our headings; and the words that stood in for values.

    `rows` opens with a heading row. Each further site has one of its own.
    """
    headings: list[str] = []
    names: dict[str, str] = {}
    words: _Words = {"missing": Counter(), "a flow of 0": Counter()}
    renamed = []
    for line, cells in rows:
        if _is_heading(cells):
            headings = [cell.lower() for cell in cells]
            names = _names(headings)
        elif not is_comment(cells) and not _WIDTH.fullmatch(cells[0]):
            renamed.append((line, _renamed(dict(zip(headings, cells, strict=False)), names, words)))
    return renamed, words


def _names(headings: list[str]) -> dict[str, str]:
    """Our name for each heading of values. Two sensors of one kind are told apart by their numbers."""
    series = {heading: found for heading in headings if (found := _SERIES.fullmatch(heading))}
    names = {}
    for heading, found in series.items():
        parameter = _PARAMETERS.get(found["parameter"], f"parameter_{found['parameter']}")
        names[heading] = _STATISTICS.get(found["statistic"], "") + parameter
    uses = Counter(names.values())
    for heading, name in names.items():
        if uses[name] > 1:
            quantity, space, unit = name.partition(" ")
            names[heading] = f"{quantity}_{series[heading]['sensor']}{space}{unit}"
    return names


def _renamed(row: _Cells, names: dict[str, str], words: _Words) -> _Cells:
    """A row's date and site, then each value and its flags under the name that `names` gives its heading.

    A word in the place of a value, such as Ice, is blanked, and counted in `words`. A flow that is Dry or ZFl is 0.
    """
    renamed = {"date": f"{row.get('datetime', '')} {row.get('tz_cd', '')}".strip(), "site": row.get("site_no", "")}
    for heading, name in names.items():
        cell, flags = row.get(heading, ""), usgs_flags(row.get(f"{heading}_cd", ""))
        statuses = flags.split() if cell in _NO_VALUE else [cell]
        dry = [status for status in statuses if status.casefold() in _NO_FLOW]
        if dry and "flow" in name:
            words["a flow of 0"][dry[0]] += 1
            cell = "0"
        elif cell and not is_number(cell) and not any(map(str.isdigit, cell)):
            words["missing"][cell] += 1
            cell = ""
        renamed[name] = cell
        renamed[FLAGS + name] = flags
    return renamed
