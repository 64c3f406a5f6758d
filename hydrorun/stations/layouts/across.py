"""What the tables with several times in a row share: finding those columns, and their flags."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydrorun.stations.columns import suggests
from hydrorun.stations.layouts.parts import as_remark, refuse_unless_remark
from hydrorun.stations.parsing.rows import FLAGS, Row, Sheet, cell_at, is_comment

_NUMBERED = re.compile(r"([^\W\d]*[ _.]?)(\d\d?)(?:st|nd|rd|th|[.º°])?(\D*)")
"""A heading with a number of one or two digits, such as Day_3rd or 12h: the text before, the number, the text after."""
_BACKWARDS = (range(31, 0, -1), range(24, 0, -1), range(23, -1, -1))
"""The days of a month and the hours of a day, from right to left."""


class Numbered(NamedTuple):
    """A set of headings that differ only in a number, such as Vazao01 to Vazao31."""

    stem: str
    """The text that they share."""
    columns: list[int]


def numbered(cells: list[str], numbers: range) -> Iterator[Numbered]:
    """Each set of headings among the `cells` that count through just these `numbers`, from left to right."""
    if len(cells) < len(numbers):
        return
    by_stem: dict[tuple[str, str], dict[int, int]] = {}
    for column, cell in enumerate(cells):
        if found := _NUMBERED.fullmatch(cell):
            before, number, after = found.groups()
            by_stem.setdefault((before, after), {}).setdefault(int(number), column)
    for stem, columns in by_stem.items():
        if list(columns) == list(numbers):
            yield Numbered(" ".join(stem).strip(" _."), list(columns.values()))


def numbered_values(cells: list[str], numbers: range) -> Numbered | None:
    """The first set of headings among the `cells` that count through these `numbers`, and do not head flags."""
    return next((found for found in numbered(cells, numbers) if not suggests(found.stem, "flag")), None)


def turn_left_to_right(sheet: Sheet) -> None:
    """Reverse the cells of each row, in a table whose days or hours run from right to left."""
    heading = sheet.find(lambda cells: len(cells) > 24 and any(numbered_values(cells, span) for span in _BACKWARDS))
    if heading is None:
        return
    width = len(sheet.rows[heading][1])
    for _, cells in sheet.rows[heading:]:
        if not is_comment(cells):
            cells += [""] * (width - len(cells))
            cells.reverse()


@dataclass(frozen=True)
class Across:
    """A table whose `columns` are successive times."""

    sheet: Sheet
    heading: int
    """The place of the row of headings."""
    columns: Sequence[int]

    @property
    def headings(self) -> list[str]:
        """The cells of the row of headings."""
        return self.sheet.rows[self.heading][1]

    @cached_property
    def stations(self) -> list[int]:
        """The columns before the times that name the station."""
        return [i for i in range(min(self.columns)) if suggests(self.headings[i], "station")]

    @cached_property
    def _flags(self) -> list[int]:
        """The column of flags for each time: the one after its value, or one of a numbered set. Empty if none."""
        after = [column + 1 for column in self.columns]
        if all(not cell_at(self.headings, i) or suggests(self.headings[i], "flag") for i in after):
            return after
        sets = numbered(self.headings, range(1, len(self.columns) + 1))
        return next((columns for stem, columns in sets if suggests(stem, "flag")), [])

    def rows(self) -> list[Row]:
        """The rows below the headings, but for comments and repeats of the headings."""
        headings, below = self.headings, self.sheet.rows[self.heading + 1 :]
        return [(line, cells) for line, cells in below if cells != headings and not is_comment(cells)]

    def cells(self, row: list[str], number: int) -> list[str]:
        """The value, any flag and any stations that a row has for the time with this `number`, counted from 0."""
        flag = [self._flags[number]] if self._flags else []
        return [cell_at(row, i) for i in (self.columns[number], *flag, *self.stations)]

    def refuse_unless_remark(self, row: Row, expected: str) -> None:
        """Refuse a row that has values but not the `expected` date. A total beyond the last time is no value."""
        line, cells = row
        up_to_last_time = cells[: max(self.columns) + 1]
        if any(up_to_last_time):
            refuse_unless_remark(self.sheet, (line, up_to_last_time), expected)

    def replace_rows(self, body: list[Row], name: str | None, how: str) -> None:
        """Give the sheet a `body` of one time a row, with `name` above the values, and note `how` it was read.

        What stands above the headings stays, as remarks, for it may give the unit.
        """
        sheet = self.sheet
        flags = [FLAGS] if self._flags else []
        stations = [self.headings[i] for i in self.stations]
        line, _ = sheet.rows[self.heading]
        headings = ["date", name or sheet.quantity, *flags, *stations]
        sheet.rows = [*map(as_remark, sheet.rows[: self.heading]), (line, headings), *body]
        sheet.note(f"read as {how}.")


def run_along_the_rows(values: NDArray[np.float64]) -> bool:
    """Whether a matrix is one series, read row by row: each row starts nearer to the end of the last than to its start.

    That must hold more often than not, by two standard deviations of a count of coin tosses.
    """
    start = values[1:, 0]
    from_end = np.abs(start - values[:-1, -1])
    from_start = np.abs(start - values[:-1, 0])
    nearer = (from_end < from_start).sum()
    further = (from_end > from_start).sum()
    return bool(nearer - further > 2 * np.sqrt(nearer + further))
