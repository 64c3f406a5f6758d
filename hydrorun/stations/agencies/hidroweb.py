"""The files of Brazil's HidroWeb."""

import re

from hydrorun.core.wording import counted
from hydrorun.stations.agencies.helpers import lower_case, rows_below
from hydrorun.stations.cells.dates import looks_like_date
from hydrorun.stations.parsing.rows import Sheet, cell_at


def hidroweb(sheet: Sheet) -> bool:
    """Brazil's, with a row for each month. A checked month (NivelConsistencia 2) outranks a raw one."""
    heading = sheet.find(lambda cells: lower_case(cells[:3]) == ["estacaocodigo", "nivelconsistencia", "data"])
    if heading is None:
        return False
    line, headings = sheet.rows[heading][0], lower_case(sheet.rows[heading][1])
    kinds = {"vazao": "flow (m³/s)", "chuva": "rain (mm)", "cota": "level (cm)"}
    stem = next((stem for stem in kinds if f"{stem}31" in headings and f"{stem}01" in headings), None)
    if stem is None:
        return False
    first, daily = headings.index(f"{stem}01"), headings.index("mediadiaria") if "mediadiaria" in headings else 1
    body = [row for row in rows_below(sheet, heading) if len(row[1]) > 2]
    ranks: dict[tuple[str, str], tuple[str, str]] = {}
    for _, cells in body:
        ranks[cells[0], cells[2]] = max(ranks.get((cells[0], cells[2]), ("", "")), (cells[1], cell_at(cells, daily)))
    best = [(at, cells) for at, cells in body if (cells[1], cell_at(cells, daily)) == ranks[cells[0], cells[2]]]
    if len(best) < len(body):
        sheet.note(f"{counted(len(body) - len(best), 'row')} give way to checked or daily values for the same month.")
    status = [headings.index(each) for day in range(1, 32) if (each := f"{stem}{day:02}status") in headings]
    rows = []
    for at, cells in best:
        values = [cell_at(cells, first + day) for day in range(31)]
        flags = [f"{cell_at(cells, i)} {'raw' * (cells[1] == '1')}".strip() for i in status]
        rows.append((at, [cells[0], _month(cells[2]), *values, *flags]))
    last = "accumulated" if stem == "chuva" else "below-gauge"
    sheet.legend = {"0": "", "1": "", "2": "estimated", "3": "doubtful", "4": last, "raw": "raw"}
    name = kinds[stem].partition(" ")[0]
    sheet.rows = [
        (line, [f"# {kinds[stem]}"]),
        (
            line,
            [
                "station",
                "date",
                *(f"{name}{day}" for day in range(1, 32)),
                *(f"status{day + 1}" for day in range(len(status))),
            ],
        ),
        *rows,
    ]
    if sheet.separator == ";" and not any("." in cell for _, cells in rows for cell in cells[2:]):
        sheet.decimal = ","
    return True


def _month(cell: str) -> str:
    return re.sub(r"^\d\d?/(\d\d?)/(\d{4})$", r"\2-\1-01", cell) if looks_like_date(cell) else cell
