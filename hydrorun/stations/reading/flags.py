"""Quality flags: which values they mark, what they mean, and leaving out those that the user excludes."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hydrorun.core.wording import listed
from hydrorun.spec.document import flow_style
from hydrorun.stations.columns import Column, is_label, suggests
from hydrorun.stations.parsing.rows import FLAGS
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.record import Array, Flag

MISSING = "missing"
"""The meaning of a flag whose value is never used."""
_MOST_CODES = 30
"""A column with more distinct cells holds no flags."""
_AFTER_A_NUMBER = re.compile(r"\d ?\(?([A-Za-z*#])\)?$")
"""A flag in the cell of its value, as in 12.5E or 12.5 (e)."""
_WORST = ("not-recommended", "unfit", "unreliable", "doubtful", "poor", "gap-filled", "interpolated", "estimated")
"""Meanings of flags, worst first. A note gives the worst that a column has as its example of what to exclude."""


def _holds_flags(heading: str, cells: Sequence[str]) -> bool:
    """Whether a column holds flags: by its heading, or because its cells are single letters."""
    codes = set(cells)
    are_letters = len(codes) > 1 and all(len(code) < 2 and not code.isdigit() for code in codes)
    return len(codes) <= _MOST_CODES and not suggests(heading, "station") and (suggests(heading, "flag") or are_letters)


def flag_cells(table: Table, columns: Mapping[int, Column]) -> dict[int, tuple[str, ...]]:
    """For the place in the table of each of the `columns` that has flags, the flag of each row.

    Flags stand in a column of their own, or as a letter after the number.
    """
    marks = [i for i, heading in enumerate(table.headings) if heading == FLAGS]
    marks = marks or [i for i in columns if _holds_flags(table.headings[i], table.columns[i])]
    series = {i: column.name for i, column in columns.items() if not is_label(column.name) and i not in marks}
    found: dict[int, tuple[str, ...]] = {}
    for mark in marks:
        for i in _marked_series(mark, table.headings[mark], series, is_alone=len(marks) == 1):
            found.setdefault(i, table.columns[mark])
    for i in series:
        if i not in found and (letters := _letters_after_numbers(table.columns[i])):
            found[i] = letters
    return found


def _marked_series(place: int, heading: str, series: Mapping[int, str], is_alone: bool) -> list[int]:
    """The places of the `series` that the column of flags at this `place`, under this `heading`, marks.

    It marks the series that it names. Else the table's only column of flags marks all before it, or all if it stands
    first; and any other marks the one before it.
    """
    heading = heading.casefold()
    named = [i for i, name in series.items() if heading.startswith(tuple(name.casefold() + end for end in " _-."))]
    if named:
        return named[-1:]
    before = [i for i in series if i < place]
    if is_alone and heading != FLAGS:
        return before or list(series)
    return before[-1:]


def _letters_after_numbers(cells: Sequence[str]) -> tuple[str, ...] | None:
    """The flag that follows the number in each cell, or an empty one; None if no cell has any."""
    letters = {cell: found[1] for cell in set(cells) if (found := _AFTER_A_NUMBER.search(cell))}
    return tuple(letters.get(cell, "") for cell in cells) if letters else None


def _codes_in(cell: str, has_legend: bool) -> list[str]:
    """The flags in one cell. Only an agency's format, which has a legend, may put several there."""
    if has_legend:
        return cell.split()
    return [cell.removesuffix(".0")] if cell else []


def apply_flags(
    values: Array, cells: Sequence[str], legend: Mapping[str, str] | None, exclude: Sequence[str]
) -> list[Flag]:
    """Blank the `values` whose flag in `cells` is excluded by its code or its meaning. Returns the flags, counted."""
    distinct_of_row, distinct_cells = pd.factorize(np.array(cells, dtype=object))
    codes = [_codes_in(cell, bool(legend)) for cell in distinct_cells]
    present = np.isfinite(values)
    unwanted = {each.casefold() for each in exclude}
    flags = []
    for code in dict.fromkeys(code for each in codes for code in each):
        rows = present & np.array([code in each for each in codes])[distinct_of_row]
        meaning = (legend or {}).get(code)
        excluded = code in exclude or meaning == MISSING or (meaning or code).casefold() in unwanted
        if rows.any():
            flags.append(Flag(code, meaning, int(rows.sum()), excluded))
        if excluded:
            values[rows] = np.nan
    return flags


def flags_text(flags: Sequence[Flag]) -> str:
    """The flags with their counts, in words: "70 gap-filled (flag 300) and 2 marked X"."""
    phrases = []
    for flag in flags:
        if flag.meaning is None:
            phrases.append(f"{flag.count:,} marked {flag.code}")
        else:
            phrases.append(f"{flag.count:,} {flag.meaning or 'sound'} (flag {flag.code})")
    return listed(phrases, most=8)


def flag_notes(name: str, flags: Sequence[Flag], values: int, key: str) -> list[str]:
    """Notes on the flagged values that are left out and that are used, in a column with so many `values`.

    A flag for sound values is not mentioned, nor is an unknown flag that all the values carry.
    """
    notes = []
    if left_out := [flag for flag in flags if flag.excluded]:
        notes.append(f"{name} has flagged values that are left out: {flags_text(left_out)}.")
    telling = [flag for flag in flags if flag.meaning or (flag.meaning is None and flag.count < values)]
    if used := sorted((flag for flag in telling if not flag.excluded), key=lambda flag: flag.count):
        names = [flag.meaning or flag.code for flag in used]
        worst = next((each for each in _WORST if each in names), names[0])
        notes.append(
            f"{name} has flagged values among its {values:,}, which are used: {flags_text(used)}. To "
            f"leave any out, list them as in {key}.exclude: {flow_style([worst])}."
        )
    return notes


def unmatched_note(flags: Sequence[Flag], exclude: Sequence[str], key: str) -> str | None:
    """A note on the entries of `exclude` that are none of a file's `flags`; None if there are none.

    It is no error, for a short file may well lack a flag that the long one had.
    """
    present = {text.casefold() for flag in flags for text in (flag.code, flag.meaning) if text}
    absent = [each for each in exclude if each.casefold() not in present]
    if not absent:
        return None
    note = f"no value is flagged {listed(absent, 'or')}, which {key}.exclude names."
    if flags:
        note += f" Its flags are {listed(dict.fromkeys(flag.meaning or flag.code for flag in flags))}."
    return note
