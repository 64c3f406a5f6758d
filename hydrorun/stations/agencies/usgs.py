"""The tab-delimited RDB files of the U.S. Geological Survey, daily and instantaneous."""

import re
from collections import Counter

from hydrorun.core.wording import counted, listed
from hydrorun.stations.cells.numbers import is_number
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
_STATISTICS = {"00001": "max_", "00002": "min_", "00008": "median_"}
"""What each statistic code puts before the heading. Any other, such as the mean's, puts nothing."""
USGS_LEGEND = {
    **dict.fromkeys(("A", "R", "1", "2"), ""),
    **{"P": "provisional", "e": "estimated", "E": "estimated", "&": "affected", "~": "interpolated"},
    **{"<": "upper-limit", ">": "lower-limit", "[4]": "partial", "Ice": "ice", "Eqp": "equipment"},
}
_SERIES = re.compile(r"(?P<sensor>\d+)_(?P<parameter>\d{5})(?:_(?P<statistic>\d{5}))?")
"""The heading of a column of values, such as 7_00060_00003."""
_FLAG = re.compile(r"\[\d+\]|[A-Z][a-z]{2}\b|ZFl|[^\s:,]")
"""One flag: a number in brackets, a word of three letters such as Ice, or a single character."""
_WIDTH = re.compile(r"\d+[sdn]")
"""A cell of the row under the headings, which gives each column's width and type, as in 15s."""

_Cells = dict[str, str]
"""The cells of one row, by heading."""


def usgs(sheet: Sheet) -> bool:
    """Rewrites an RDB file as dates, sites if it has several, and each series with its flags. False for any other."""
    start = sheet.find(_is_heading)
    if start is None:
        return False
    rows, words = _read_rows(sheet.rows[start:])
    if words:
        sheet.note(f"{listed(words, most=6)} in {counted(words.total(), 'cell')}: taken as missing.")
    columns = list(dict.fromkeys(name for _, row in rows for name in row)) or ["date"]
    if len({row["site"] for _, row in rows}) == 1:
        columns.remove("site")
    heading_line, _ = sheet.rows[start]
    sheet.rows = [(heading_line, [FLAGS if name.startswith(FLAGS) else name for name in columns])]
    for line, row in rows:
        sheet.rows.append((line, [row.get(name, "") for name in columns]))
    sheet.legend = USGS_LEGEND
    sheet.decimal = "." if sheet.separator == "\t" else None
    return True


def usgs_flags(cell: str) -> str:
    """The flags in a cell, with a space between them: "A e" for A:e, A e or Ae."""
    return " ".join(_FLAG.findall(cell))


def _is_heading(cells: list[str]) -> bool:
    """Whether a row holds the headings of an RDB table."""
    return cells[0] == "agency_cd" and "datetime" in cells


def _read_rows(rows: list[Row]) -> tuple[list[tuple[int, _Cells]], Counter[str]]:
    """Each row of data with its line, under our headings; and a count of the words that stood in for values.

    `rows` opens with a heading row. Each further site has one of its own.
    """
    headings: list[str] = []
    names: dict[str, str] = {}
    words: Counter[str] = Counter()
    renamed = []
    for line, cells in rows:
        if _is_heading(cells):
            headings = cells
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


def _renamed(row: _Cells, names: dict[str, str], words: Counter[str]) -> _Cells:
    """A row's date and site, then each value and its flags under the name that `names` gives its heading.

    A word in the place of a value, such as Ice, is blanked, and counted in `words`.
    """
    renamed = {"date": f"{row.get('datetime', '')} {row.get('tz_cd', '')}".strip(), "site": row.get("site_no", "")}
    for heading, name in names.items():
        cell = row.get(heading, "")
        if cell and not is_number(cell) and not any(map(str.isdigit, cell)):
            words[cell] += 1
            cell = ""
        renamed[name] = cell
        renamed[FLAGS + name] = usgs_flags(row.get(f"{heading}_cd", ""))
    return renamed
