"""A heading row with one cell more than its data, where that cell gives the quantity, its unit, or no column."""

from dataclasses import dataclass

from hydrorun.stations.cells.numbers import is_number
from hydrorun.stations.columns import describe, is_label, known_unit, split_heading, suggests
from hydrorun.stations.parsing.rows import Row, Sheet, cell_at, width_of

_FIRST_WORDS = ("mean", "average", "daily", "monthly", "total", "observed", "water")
"""Words that open a heading such as Mean Flow, which is split in two where spaces part the cells."""
_SAMPLE_ROWS = 200
"""How many rows are searched for a number in each column."""


@dataclass(frozen=True)
class _Data:
    """What the rows under the headings show."""

    first_row: list[str]
    separator: str
    date_column: int
    numeric_columns: list[int]
    are_rows_short: bool
    """Whether every row ends before the last heading. Otherwise that column is there, but empty."""


@dataclass(frozen=True)
class _Extra:
    """A heading that is supposed to have no column of its own."""

    heading: str
    position: int
    others: list[str]
    """The remaining headings, one for each column."""

    @property
    def is_last(self) -> bool:
        """Whether no heading follows this one."""
        return self.position == len(self.others)

    def others_with(self, changes: dict[int, str]) -> list[str]:
        """The remaining headings, with those at the positions in `changes` replaced."""
        return [changes.get(i, each) for i, each in enumerate(self.others)]


def without_extra_heading(sheet: Sheet, headings: list[str], body: list[Row], date_column: int) -> list[str]:
    """The headings of the rows in `body`, without an extra one that has no column; as they are, if there is none.

    What the extra one says of the values is added to their headings, and the sheet gets a note.
    """
    width = width_of(headings)
    if not body or any(len(cells) >= width and width_of(cells) >= width for _, cells in body):
        return headings
    numeric = [i for i in range(width - 1) if i != date_column and _has_number(body[:_SAMPLE_ROWS], i)]
    are_rows_short = all(len(cells) < width for _, cells in body)
    _, first_row = body[0]
    data = _Data(first_row, sheet.separator, date_column, numeric, are_rows_short)
    extras = [_Extra(headings[i], i, headings[:i] + headings[i + 1 : width]) for i in reversed(range(width))]
    extras.sort(key=lambda extra: not _opens_a_quantity(extra, data))
    for extra in extras:
        if extra.position <= date_column and not suggests(cell_at(extra.others, date_column), "date"):
            continue
        if _heads_nothing(extra, data):
            sheet.note(
                f"the heading '{extra.heading}' has no column of its own, so those after it move one to the left."
            )
            return without_extra_heading(sheet, extra.others, body, date_column)
        if mended := _as_unit_of_previous(extra, data):
            return mended
        if mended := _as_unit_of_statistics(extra, data) or _as_title_of_values(extra, data):
            sheet.note(f"the heading '{extra.heading}' has no column of its own, and is taken to describe the values.")
            return mended
    return headings


def former_headings(sheet: Sheet, written: list[str], headings: list[str]) -> list[str]:
    """What an earlier release made of the `written` headings, which are now `headings`; empty if the same.

    Of "Date Mean Flow" it kept Mean, where Flow is kept now.
    """
    dropped = [i for i, each in enumerate(written) if each.casefold() == "mean" and each not in headings]
    if sheet.separator != " " or not dropped or len(written) != len(headings) + 1:
        return []
    return written[: dropped[0] + 1] + written[dropped[0] + 2 :]


def _opens_a_quantity(extra: _Extra, data: _Data) -> bool:
    """Whether a heading is the first word of one such as Mean Flow, which spaces have split."""
    is_first_word = data.separator == " " and extra.heading.casefold() in _FIRST_WORDS
    return is_first_word and _is_quantity(cell_at(extra.others, extra.position))


def _has_number(rows: list[Row], column: int) -> bool:
    """Whether any of the rows has a number in this column."""
    return any(is_number(cell_at(cells, column)) for _, cells in rows)


def _heads_nothing(extra: _Extra, data: _Data) -> bool:
    """Whether a heading can simply be dropped.

    So can Station above the dates, Time where the date has the time too, and the first word of Mean Flow.
    """
    if not data.are_rows_short or extra.is_last:
        return False
    if extra.position <= data.date_column:
        return suggests(extra.heading, "station")
    date_has_clock = ":" in cell_at(data.first_row, data.date_column)
    if date_has_clock and is_number(cell_at(data.first_row, extra.position)) and suggests(extra.heading, "date"):
        return True
    return data.separator == " " and extra.heading.casefold() in _FIRST_WORDS


def _as_unit_of_previous(extra: _Extra, data: _Data) -> list[str] | None:
    """The other headings, if the extra one is the unit of the one before it, as in "Date, Flow, m3/s". Else None."""
    unit = known_unit(extra.heading)
    previous = extra.position - 1
    if not unit or previous not in data.numeric_columns or _has_unit(extra.others[previous]):
        return None
    return extra.others_with({previous: f"{extra.others[previous]} ({unit})"})


def _as_unit_of_statistics(extra: _Extra, data: _Data) -> list[str] | None:
    """The other headings, if the extra one gives the unit of several columns before it. Else None.

    An example is "Date, Mean, Highest, Lowest, Flow (m3/s), Quality".
    """
    name, unit = split_heading(extra.heading)
    values = _value_columns(extra, data)
    if not unit or not _is_quantity(name) or not data.are_rows_short or extra.is_last:
        return None
    if len(values) < 2 or values[-1] >= extra.position:
        return None
    if any(_is_quantity(extra.others[i]) or _has_unit(extra.others[i]) for i in values):
        return None
    return extra.others_with({i: f"{extra.others[i]} ({unit})" for i in values})


def _as_title_of_values(extra: _Extra, data: _Data) -> list[str] | None:
    """The other headings, if the extra one describes the only column of values. Else None.

    That column's own heading must say little: it is empty, a word such as Value, or a gauge's name.
    """
    name, unit = split_heading(extra.heading)
    values = _value_columns(extra, data)
    if len(values) != 1 or not (unit or _is_quantity(name)) or suggests(name, "elsewhere"):
        return None
    (column,) = values
    own = extra.others[column]
    if not own:
        return extra.others_with({column: extra.heading})
    if known_unit(own):
        return None
    is_flow_or_level = _is_quantity(name) and describe(name, unit).kind in ("flow", None)
    own_names_a_gauge = bool(unit) and is_flow_or_level and data.are_rows_short and not _is_quantity(own)
    if not suggests(own, "value") and not own_names_a_gauge:
        return None
    if unit and not _has_unit(own):
        return extra.others_with({column: f"{own} ({unit})"})
    return extra.others


def _value_columns(extra: _Extra, data: _Data) -> list[int]:
    """The columns of numbers that are neither labels nor stations, to judge by the headings without the extra one."""
    return [
        i for i in data.numeric_columns if not is_label(extra.others[i]) and not suggests(extra.others[i], "station")
    ]


def _has_unit(heading: str) -> bool:
    """Whether a heading states a known unit."""
    _, unit = split_heading(heading)
    return bool(unit)


def _is_quantity(heading: str) -> bool:
    """Whether a heading names a flow, a level, rain or a temperature."""
    return any(suggests(heading, kind) for kind in ("flow", "level", "rain", "temp"))
