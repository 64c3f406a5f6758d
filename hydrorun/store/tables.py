"""Tables as CSV in which a user's text stays text when a spreadsheet opens it."""

import csv
import io
import math
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.store import layout
from hydrorun.store.writing import replace_text

_FORMULA = re.compile(r"(^|[;\n])(?='*\s*[=+\-@])")
"""The start of a cell that a spreadsheet would run as a formula, or that looks like one with a guard already.

Where a spreadsheet splits lines at semicolons, what follows one is a cell too.
"""
_GUARD = re.compile(r"(^|[;\n])'(?='*\s*[=+\-@])")
"""The start of such a cell, with the apostrophe that guards it."""
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
"""A plain number, which is harmless though it may start with a minus."""


def _change_text(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    """A copy of the table with `change` made to its headings and its cells of text. `phase` holds no user's text."""

    def cell(value: Any) -> Any:
        return change(value) if isinstance(value, str) else value

    table = table.rename(columns=cell)
    for name, dtype in zip(table.columns, table.dtypes, strict=True):
        if name == "phase" or not pd.api.types.is_string_dtype(dtype):
            continue
        texts = [value for value in set(table[name].tolist()) if isinstance(value, str)]
        if any(change(text) != text for text in texts):  # most columns need no change, and are spared the time
            table[name] = pd.Series(map(cell, table[name]), table.index, dtype)
    return table


def guarded(table: pd.DataFrame) -> pd.DataFrame:
    """A copy of the table with an apostrophe before any text that a spreadsheet would run as a formula."""
    return _change_text(table, lambda text: text if _NUMBER.fullmatch(text) else _FORMULA.sub(r"\1'", text))


def unguarded(table: pd.DataFrame) -> pd.DataFrame:
    """A copy of the table without the apostrophes that `guarded` added."""
    return _change_text(table, lambda text: _GUARD.sub(r"\1", text))


def table_text(table: pd.DataFrame) -> str:
    """The table as guarded CSV with ISO times, which leave out the clock when every time is midnight."""
    times = {name: table[name].to_numpy() for name in layout.TIME_COLUMNS if name in table}
    midnight = all((values == values.astype("datetime64[D]")).all() for values in times.values())
    texts: dict[Any, np.ndarray] = {
        name: np.datetime_as_string(values, "D" if midnight else "s") for name, values in times.items()
    }
    table, text = guarded(table), io.StringIO()
    columns = [texts[name].tolist() if name in texts else _cells(column) for name, column in table.items()]
    writer = csv.writer(text, lineterminator="\n")  # twice as fast as DataFrame.to_csv
    writer.writerow(table.columns)
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()


def _cells(column: pd.Series) -> list[Any]:
    """A column's values for a CSV file: fractions to twelve figures, and missing values as empty cells."""
    if column.dtype.kind == "f":
        return ["" if math.isnan(value) else f"{value:.12g}" for value in column.to_numpy(float).tolist()]
    return list(column.to_numpy(object, na_value="").tolist())


def _stand_in(path: Path) -> Path:
    """Where the table `path` is written while another program holds that file: trials.new.csv for trials.csv."""
    return path.with_suffix(layout.NEWER + path.suffix)


def table_path(folder: Path, name: str) -> Path:
    """Where the newest form of a folder's table `name` is: in name.csv, or in the stand-in beside that."""
    path = folder / f"{name}.csv"
    return _stand_in(path) if _stand_in(path).exists() else path


def write_table(table: pd.DataFrame, path: Path, patience: float | None = None) -> None:
    """Write a table as CSV, waiting up to `patience` seconds if another program holds the file.

    A table that grows may be open in Excel, which locks it. The new one is then written to a stand-in beside it.
    """
    text = table_text(table)
    stand_in = _stand_in(path)
    try:
        replace_text(path, text, patience)
    except PermissionError:
        replace_text(stand_in, text)
        return
    with suppress(PermissionError):
        stand_in.unlink(missing_ok=True)
    if stand_in.exists():  # it could not be removed, and is read in the table's place
        replace_text(stand_in, text)
