"""Sheets, tables and records that are made in memory, so that one step of the reader can be tested alone."""

import numpy as np
import pandas as pd
import pytest

from hydrorun.core.errors import InputError
from hydrorun.stations.columns import describe
from hydrorun.stations.parsing.rows import Sheet
from hydrorun.stations.parsing.table import Table
from hydrorun.stations.record import Record, Source
from hydrorun.stations.step import Step, iso

NAN = np.nan


def sheet_of(*lines, separator=","):
    """The sheet of a file a.csv. Cells are split at commas, whatever `separator` the sheet says it had."""
    rows = [(number, line.split(",")) for number, line in enumerate(lines, start=1) if line]
    return Sheet("a.csv", "data", rows, separator)


def written(sheet):
    """A sheet's rows as lines of text."""
    return [",".join(cells) for _, cells in sheet.rows]


def cells(values, form="{}"):
    """Some values as the cells of one line."""
    return ",".join(form.format(value) for value in values)


def table_of(*columns, preamble="", units=None):
    """The table of a file a.csv, whose data start on line 2. Each column is its heading and then its cells."""
    body = [tuple(map(str, column[1:])) for column in columns]
    lines = list(range(2, len(body[0]) + 2))
    return Table("a.csv", [column[0] for column in columns], units or [""] * len(columns), lines, body, preamble)


def record_with(columns, step="daily", start="2001-01-01", file="a.csv", **fields):
    """A record of `columns`, a dict of values by heading. Each step is issued at its label."""
    observed = {name: floats(values) for name, values in columns.items()}
    step = Step.parse(step)
    times = step.grid(pd.Timestamp(start), max(map(len, observed.values()), default=2))
    described = {name: describe(name, None) for name in [*observed, *fields.get("faults", ())]}
    return Record(step, times, times, described, observed, sources=(Source(file, b""),), **fields)


def floats(values):
    return np.array(values, dtype=float)


def listing(values):
    """An array as a list that == can compare, with None for each NaN."""
    return [None if np.isnan(value) else value for value in values.tolist()]


def times_of(*texts):
    return pd.DatetimeIndex(np.array(texts, dtype="datetime64[s]"))


def minutes(offsets, start="2001-01-01"):
    """The times so many minutes after `start`."""
    return pd.DatetimeIndex(np.datetime64(start, "s") + np.rint(60 * floats(offsets)).astype("timedelta64[s]"))


def texts_of(times):
    return [iso(time) for time in times]


def refusal(function, *arguments, **keywords):
    """The error with which a call is refused."""
    with pytest.raises(InputError) as caught:
        function(*arguments, **keywords)
    return caught.value
