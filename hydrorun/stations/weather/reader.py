"""A file of weather forecasts: columns `issued`, `valid` and the values; or simply dates and values."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError, NoSuchFileError
from hydrorun.core.wording import listed
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.dates import Dates, looks_like_date, read_dates
from hydrorun.stations.cells.numbers import BadCell, NumberReader, evident_mark
from hydrorun.stations.columns import Column, describe, known_unit, match, same_unit, split_heading
from hydrorun.stations.parsing.opening import read_sheet
from hydrorun.stations.parsing.table import Table, read_table
from hydrorun.stations.parsing.text import is_text, read_bytes
from hydrorun.stations.reading.codes import blank_codes
from hydrorun.stations.record import Array, Record, Source, WeatherForecasts
from hydrorun.stations.step import iso
from hydrorun.stations.weather.clock import on_clock_of

_NEAR_STEPS = 20
"""How far from the record's end the dates of the latest forecast may lie, to settle how they are read."""
_ROUNDING = 0.01
"""Weather models give rain a little below 0. Down to this share of the record's highest total, it is taken as 0."""
_PROBABILITY = re.compile("%|prob|chance|risk", re.IGNORECASE)
"""In the heading or the unit of a column that gives the chance of rain, and not its amount."""
_SAMPLE_CELLS = 2000
"""How many cells of a column, from the top, decide its decimal mark."""


class NoForecastsError(InputError):
    """A weather file with nothing in it to read, such as a failed download leaves."""


def shown_name(path: Path, record: Record) -> str:
    """A weather file's name for messages. It has its folder too where it would pass for the record's own file."""
    is_namesake = any(source.name == path.name for source in record.sources)
    return str(Path(path.parent.name, path.name)) if is_namesake else path.name


def read_weather(path: Path, record: Record, columns: list[str], clock: FileSpec, key: str) -> WeatherForecasts:
    """The forecasts of these `columns` of the record, or with none named, of all that the file shares with it.

    `clock` has the station file's `timezone` and `date_format`, which serve for this file too. `key` is the spec's
    key, or the option, that names the file.
    """
    try:
        content = read_bytes(path, key)
    except NoSuchFileError as error:
        raise NoSuchFileError(key, error.finding) from None
    try:
        sheet = replace(read_sheet(content, FileSpec(path=path), "data"), file=shown_name(path, record))
        table = read_table(sheet, partial(looks_like_date, date_format=clock.date_format))
    except InputError:
        if lack := _lack_of_rows(content):
            raise NoForecastsError(f"{shown_name(path, record)} {lack}. Fetch the weather again, as CSV.") from None
        raise
    issued_at, valid_at = _time_columns(table, clock)
    dates = _times(table, valid_at, record, clock)
    valid = dates.times
    issued = None if issued_at is None else _times(table, issued_at, record, clock).times
    _check_step(table, record, issued, valid)
    offered = _offered_columns(table, time_columns=(issued_at, valid_at))
    values = {}
    notes = [f"{table.file}: {dates.note}"] if dates.note else []
    for name, i in _places(table, record, columns, offered).items():
        values[name] = _values(table, i, offered[i], record, name, sheet.separator)
        _check_repeats(table, issued, valid, offered[i].name, values[name])
        notes += _assumptions(table.file, offered[i], record.columns[name])
    return WeatherForecasts(issued, valid, values, Source(path.name, content), tuple(notes))


def _lack_of_rows(content: bytes) -> str | None:
    """What a file that is no table is instead, if it is what a failed download leaves. Else None."""
    if content.strip(b"\0") and not is_text(content):
        return None
    text = content.replace(b"\0", b"").decode("ascii", "ignore").strip()
    lines = [line for line in text.splitlines() if re.search(r"\w", line)]
    if not lines:
        return "is empty"
    if text.startswith(("<", "{", "[")):
        return "is a web page, XML or JSON, and not a table"
    if len(lines) == 1 or not re.search(r"(?<![^\s,;\"])\d", lines[-1]):  # no cell of it starts with a digit
        return "has no rows of values"
    return None


def _offered_columns(table: Table, time_columns: tuple[int | None, int]) -> dict[int, Column]:
    """The table's columns by position, without those of the times and those of probabilities."""
    offered = {}
    for i, (heading, unit_below) in enumerate(zip(table.headings, table.units, strict=True)):
        if i not in time_columns and not _PROBABILITY.search(heading + unit_below):
            name, unit = split_heading(heading)
            offered[i] = describe(name, unit or known_unit(unit_below))
    return offered


def _assumptions(file: str, column: Column, own: Column) -> Iterator[str]:
    """Notes on taking the file's `column` for the record's `own`: under another name, or in an unusual unit."""
    if column.name.casefold() != own.name.casefold():
        yield f"{file}: taking '{column.name}' for {own.name}."
    if column.unit and not known_unit(own.unit or "") and not column.unit.startswith(("mm", "°C")):
        yield (
            f"{file} has {column.name} in {column.unit}, and the record states no unit that is known. Unless the "
            f"record is in {column.unit} too, this is wrong: convert the forecasts."
        )


def _time_columns(table: Table, clock: FileSpec) -> tuple[int | None, int]:
    """The positions of the columns issued and valid; or None and the position of the table's only column of dates."""
    headings = [heading.casefold() for heading in table.headings]
    if "issued" in headings and "valid" in headings:
        return headings.index("issued"), headings.index("valid")
    dated = [i for i, cells in enumerate(table.columns) if looks_like_date(cells[0], clock.date_format)]
    # A gauge's number may look like a date too, so plain numbers count only if nothing else does.
    dated = [i for i in dated if not table.columns[i][0].replace(".", "", 1).isdecimal()] or dated
    if len(dated) != 1 or "issued" in headings:
        raise InputError(
            f"{table.file}: its columns are {listed(table.headings)}. Head the two columns of times issued and "
            "valid, or give a single column of the dates that are forecast."
        )
    return None, dated[0]


def _times(table: Table, column: int, record: Record, clock: FileSpec) -> Dates:
    """The times in a column of the table, on the record's clock. ISO dates need not fit `clock.date_format`."""
    cells = table.columns[column]
    distinct = list(dict.fromkeys(cells))  # or repeated times would pass for the end of summer time
    is_iso = distinct[0][:4].isdecimal() and distinct[0][4:5] == "-"
    try:
        dates = read_dates(
            distinct, None if is_iso else clock.date_format, "data", clock.timezone, None if is_iso else clock.calendar
        )
    except BadCell as bad:
        near = _near_the_end(cells, record)
        if near is not None:
            return Dates(near)
        problem = f"{table.headings[column]} is '{distinct[bad.row]}', which cannot be read as one certain time."
        raise table.error(cells.index(distinct[bad.row]), f"{problem} Write the times as 2027-01-04 06:00.") from None
    dates = on_clock_of(record, dates, clock.timezone)
    return replace(dates, times=dates.times[pd.Index(distinct).get_indexer(pd.Index(cells))])


def _near_the_end(cells: tuple[str, ...], record: Record) -> pd.DatetimeIndex | None:
    """The cells read day-first or month-first, if just one way has them all near the record's end. Else None."""
    mark = re.sub(r"\d", "", cells[0])[:1]
    readings = []
    for form in (f"%d{mark}%m{mark}%Y", f"%m{mark}%d{mark}%Y"):
        with suppress(BadCell, InputError):
            times = read_dates(cells, form, "data").times
            if record.step.whole_days and np.abs(record.steps_at(times) - len(record)).max() <= _NEAR_STEPS:
                readings.append(times)
    return readings[0] if len(readings) == 1 else None


def _check_step(table: Table, record: Record, issued: pd.DatetimeIndex | None, valid: pd.DatetimeIndex) -> None:
    """Refuses forecasts whose `valid` times are finer than the record's steps, coarser, or between them."""
    step = record.step
    steps = record.steps_at(valid)
    remedy = f"Give one value for each {step.noun}, summed or averaged as the record's are."
    rows = pd.DataFrame({"issued": 0 if issued is None else issued, "valid": valid, "step": steps})
    rows = rows.drop_duplicates(["issued", "valid"]).sort_values(["issued", "valid"])
    apart = rows.groupby("issued")["step"].diff().dropna()
    if (apart == 0).any():
        row = int(apart.index[apart == 0][0])
        raise table.error(row, f"the forecasts are finer than the {step.name} record at {iso(valid[row])}. {remedy}")
    if len(apart) and apart.min() > 1:
        problem = f"the forecasts are {step.span(int(apart.min()))} or more apart, but the record is {step.name}."
        raise table.error(int(apart.index[0]), f"{problem} {remedy}")
    just_before = valid - pd.Timedelta(1, "D" if step.whole_days else "s")
    between = record.steps_at(just_before) == steps
    if between.any() and not step.months:
        row = int(between.argmax())
        raise table.error(row, f"{iso(valid[row])} lies between two of the record's {step.name} steps. {remedy}")


def _places(table: Table, record: Record, wanted: list[str], offered: dict[int, Column]) -> dict[str, int]:
    """The position among the `offered` columns of each `wanted` column of the record; with none wanted, of any input.

    A column is found by its name, or else by its kind if the record has only one of that kind.
    """
    by_name = {column.name: i for i, column in offered.items()}
    inputs = [column for name, column in record.columns.items() if name != record.target and name in record.observed]
    places = {}
    for name in wanted or [column.name for column in inputs]:
        found = match(name, offered.values())
        kind = record.columns[name].kind
        if not found and kind and match(kind, inputs) == [name]:
            found = match(kind, offered.values())
        if len(found) == 1:
            places[name] = by_name[found[0]]
    if absent := [name for name in wanted if name not in places]:
        raise InputError(
            f"{table.file} has no column '{absent[0]}'; it has {listed(table.headings)}. Add the column, or rename one."
        )
    if not places:
        names = listed((column.name for column in inputs), "or") or "an input, of which it has none"
        raise InputError(f"{table.file} shares no column with {record.file}. Head the forecasts {names}.")
    return places


def _values(table: Table, place: int, column: Column, record: Record, name: str, separator: str) -> Array:
    """The numbers in the table's `column`, at the position `place`, which forecasts the record's column `name`.

    Codes for a missing value become NaN. Another unit than the record's is refused, and so is a negative total.
    """
    own = record.columns[name]
    cells = table.columns[place]
    if column.unit and own.unit and known_unit(own.unit) and not same_unit(column.unit, own.unit):
        raise InputError(
            f"{table.file}: {column.name} is in {column.unit}, but the record has it in {own.unit}. Convert the values."
        )
    reader = NumberReader(
        "data", separator, missing=[], decimal=None, usual_mark=evident_mark(set(cells[:_SAMPLE_CELLS]))
    )
    try:
        values, _ = reader.read(column, cells)
    except BadCell as bad:
        problem = f"{column.name} is '{cells[bad.row][:40]}', which is not a usable number."
        raise table.error(bad.row, f"{problem} Correct it, or leave the cell empty.") from None
    unusual = values[(values > -98) & (values <= -10)]  # as codes, too rare to be passed over without a word
    blank_codes(table, column, values, keep=unusual.tolist(), key="data")
    if own.total:
        negative = values < -_ROUNDING * np.nanmax(record.observed[name], initial=0)
        if negative.any():
            row = int(negative.argmax())
            raise table.error(row, f"{column.name} is {cells[row]}, below 0. Correct it, or leave the cell empty.")
        values = np.maximum(values, 0)
    return values


def _check_repeats(
    table: Table, issued: pd.DatetimeIndex | None, valid: pd.DatetimeIndex, name: str, values: Array
) -> None:
    """Refuses two rows with the same `issued` and `valid` times and different `values` in the column `name`."""
    times = [valid.to_numpy()] if issued is None else [issued.to_numpy(), valid.to_numpy()]
    first = pd.Series(values).groupby(times).transform("first").to_numpy()
    differs = np.isfinite(values) & (values != first)
    if differs.any():
        row = int(differs.argmax())
        which = "" if issued is None else f" in the forecast issued {iso(issued[row])}"
        raise table.error(
            row,
            f"{iso(valid[row])} appears twice{which}, with {name} {first[row]:g} and {values[row]:g}. Remove one of "
            "the rows; for an ensemble, give its mean.",
        )
