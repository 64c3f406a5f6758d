"""The tab-delimited RDB files of the U.S. Geological Survey, daily and instantaneous."""

import re

from hydrorun.core.wording import counted, listed
from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.parsing.rows import FLAGS, Sheet, is_comment

_PARAMETERS = {
    "00060": "flow (ft³/s)",
    "72137": "filtered_flow (ft³/s)",
    "30208": "metric_flow (m³/s)",
    "00065": "stage (ft)",
    "00045": "rain (in)",
    "00010": "water_temp (°C)",
    "00020": "temp (°C)",
}
_STATISTICS = {"00001": "max_", "00002": "min_", "00008": "median_"}
USGS_LEGEND = {
    **dict.fromkeys(("A", "R", "1", "2"), ""),
    **{"P": "provisional", "e": "estimated", "E": "estimated", "&": "affected", "~": "interpolated"},
    **{"<": "upper-limit", ">": "lower-limit", "[4]": "partial", "Ice": "ice", "Eqp": "equipment"},
}
_SERIES = re.compile(r"(\d+)_(\d{5})(?:_(\d{5}))?")


def usgs_flags(cell: str) -> str:
    """With spaces between them. They come as A:e, A e or Ae."""
    return " ".join(re.findall(r"\[\d+\]|[A-Z][a-z]{2}\b|ZFl|[^\s:,]", cell))


def _is_heading(cells: list[str]) -> bool:
    return cells[0] == "agency_cd" and "datetime" in cells


def _names(headings: list[str]) -> dict[str, str]:
    """A name for each column of values. Two sensors of one kind are told apart by their numbers."""
    names = {}
    for heading in headings:
        if found := _SERIES.fullmatch(heading):
            names[heading] = _STATISTICS.get(found[3], "") + _PARAMETERS.get(found[2], f"parameter_{found[2]}")
    twice = {name for name in names.values() if list(names.values()).count(name) > 1}
    return {
        heading: re.sub(r"^\S+", rf"\g<0>_{heading.partition('_')[0]}", name) if name in twice else name
        for heading, name in names.items()
    }


def usgs(sheet: Sheet) -> bool:
    start = sheet.find(_is_heading)
    if start is None:
        return False
    headings, names, records = list[str](), dict[str, str](), list[tuple[int, dict[str, str]]]()
    words: dict[str, int] = {}
    for line, cells in sheet.rows[start:]:
        if _is_heading(cells):  # each site has its own
            headings, names = cells, _names(cells)
        elif not is_comment(cells) and not re.fullmatch(r"\d+[sdn]", cells[0]):
            row = dict(zip(headings, cells, strict=False))
            record = {
                "date": f"{row.get('datetime', '')} {row.get('tz_cd', '')}".strip(),
                "site": row.get("site_no", ""),
            }
            for heading, name in names.items():
                cell = row.get(heading, "")
                is_word = bool(cell) and not is_number(cell) and not any(map(str.isdigit, cell))
                if is_word:
                    words[cell] = words.get(cell, 0) + 1
                record[name] = "" if is_word else cell
                record[FLAGS + name] = usgs_flags(row.get(f"{heading}_cd", ""))
            records.append((line, record))
    if words:
        sheet.note(f"{listed(words, most=6)} in {counted(sum(words.values()), 'cell')}: taken as missing.")
    columns = list(dict.fromkeys(name for _, record in records for name in record)) or ["date"]
    if len({record["site"] for _, record in records}) == 1:
        columns.remove("site")
    body = [(line, [record.get(name, "") for name in columns]) for line, record in records]
    sheet.rows = [(sheet.rows[start][0], [FLAGS if name.startswith(FLAGS) else name for name in columns]), *body]
    sheet.legend, sheet.decimal = USGS_LEGEND, "." if sheet.separator == "\t" else None
    return True
