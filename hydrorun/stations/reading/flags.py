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
_AFTER_A_NUMBER = re.compile(r"\d ?\(?([A-Za-z*#])\)?$")
_WORST = ("not-recommended", "unfit", "unreliable", "doubtful", "poor", "gap-filled", "interpolated", "estimated")


def _holds_flags(heading: str, cells: Sequence[str]) -> bool:
    """By its heading; or by its cells, if those are single letters."""
    codes = set(cells)
    are_letters = len(codes) > 1 and all(len(code) < 2 and not code.isdigit() for code in codes)
    return len(codes) <= _MOST_CODES and not suggests(heading, "station") and (suggests(heading, "flag") or are_letters)


def flag_cells(table: Table, columns: Mapping[int, Column]) -> dict[int, tuple[str, ...]]:
    """For each column of values that has flags, their cells.

    A column of flags marks the column that it names; else the one before it; or if it is the only one, all before it.
    A letter after a number is a flag too.
    """
    marks = [i for i, heading in enumerate(table.headings) if heading == FLAGS]
    marks = marks or [i for i in columns if _holds_flags(table.headings[i], table.columns[i])]
    series = [i for i, column in columns.items() if not is_label(column.name) and i not in marks]
    found: dict[int, tuple[str, ...]] = {}
    for mark in marks:
        heading, before = table.headings[mark].casefold(), [i for i in series if i < mark]
        named = [i for i in series if heading.startswith(tuple(columns[i].name.casefold() + end for end in " _-."))]
        for i in named[-1:] or (before or series if len(marks) == 1 and heading != FLAGS else before[-1:]):
            found.setdefault(i, table.columns[mark])
    for i in set(series) - set(found):
        after = {cell: letter[1] for cell in set(table.columns[i]) if (letter := _AFTER_A_NUMBER.search(cell))}
        if after:
            found[i] = tuple(after.get(cell, "") for cell in table.columns[i])
    return found


def apply_flags(
    values: Array, cells: Sequence[str], legend: Mapping[str, str] | None, exclude: Sequence[str]
) -> list[Flag]:
    """Blank the `values` whose flag is excluded by its code or its meaning, and count each flag's values."""
    numbers, texts = pd.factorize(np.array(cells, dtype=object))
    codes = [text.split() if legend else [text.removesuffix(".0")] * bool(text) for text in texts]
    present, wanted, flags = np.isfinite(values), {each.casefold() for each in exclude}, []
    for code in dict.fromkeys(code for each in codes for code in each):
        rows = present & np.array([code in each for each in codes])[numbers]
        meaning = (legend or {}).get(code)
        excluded = code in exclude or meaning == MISSING or (meaning or code).casefold() in wanted
        if rows.any():
            flags.append(Flag(code, meaning, int(rows.sum()), excluded))
        values[rows & excluded] = np.nan
    return flags


def flags_text(flags: Sequence[Flag]) -> str:
    """Such as "70 gap-filled (300) and 2 marked X"."""
    return listed(
        (
            f"{flag.count:,} marked {flag.code}"
            if flag.meaning is None
            else f"{flag.count:,} {flag.meaning or 'sound'} (flag {flag.code})"
            for flag in flags
        ),
        most=8,
    )


def flag_notes(name: str, flags: Sequence[Flag], values: int, key: str) -> list[str]:
    """On a column with so many `values`. An unknown flag that all of them carry tells nothing."""
    left_out = [flag for flag in flags if flag.excluded]
    telling = [flag for flag in flags if flag.meaning or (flag.meaning is None and flag.count < values)]
    notes = [f"{name} has flagged values that are left out: {flags_text(left_out)}."] if left_out else []
    if used := sorted((flag for flag in telling if not flag.excluded), key=lambda flag: flag.count):
        names = [flag.meaning or flag.code for flag in used]
        worst = next((each for each in _WORST if each in names), names[0])
        notes.append(
            f"{name} has flagged values among its {values:,}, which are used: {flags_text(used)}. To "
            f"leave any out, list them as in {key}.exclude: {flow_style([worst])}."
        )
    return notes


def unmatched_note(flags: Sequence[Flag], exclude: Sequence[str], key: str) -> str | None:
    """No error, for a short file may well lack a flag that the long one had."""
    present = {text.casefold() for flag in flags for text in (flag.code, flag.meaning) if text}
    if absent := [each for each in exclude if each.casefold() not in present]:
        has = f"Its flags are {listed(dict.fromkeys(flag.meaning or flag.code for flag in flags))}." if flags else ""
        return f"no value is flagged {listed(absent, 'or')}, which {key}.exclude names. {has}".strip()
    return None
