"""Parquet, netCDF and MATLAB files to rows of cells. The first two need the extra `formats`."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import HydrorunError, InputError, SpecError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.spec.data import FileSpec
from hydrorun.stations.cells.calendars import GREGORIAN
from hydrorun.stations.cells.dates import looks_like_date
from hydrorun.stations.columns import describe, known_unit, quantity_of, suggests
from hydrorun.stations.parsing.cf import decoded, in_usual_unit, time_axis, without_unwritten
from hydrorun.stations.parsing.rows import MAX_COLUMNS, Sheet
from hydrorun.stations.parsing.workbook import number_text

_MOST_CELLS = 50_000_000
"""The largest table that is read. Every cell becomes text, which takes much memory."""
_NUMERIC = "fiu"
"""NumPy's kinds of float, integer and unsigned integer."""
_LISTED_UNIT = re.compile(r"(?m)^\s*(\w+):.*\[(.+)\]")
"""The name and the unit in a line such as "streamflow: Observed streamflow [mm/d]"."""


def read_parquet(content: bytes, spec: FileSpec, key: str) -> Sheet:
    """The table in a Parquet file's `content`, with any index of dates or names first. `key` is the spec's section."""
    with _reading(spec, "Parquet") as file:
        from pyarrow.parquet import ParquetFile

        size = ParquetFile(io.BytesIO(content)).metadata
        _require_small(size.num_rows, size.num_columns, file)
        frame = pd.read_parquet(io.BytesIO(content), use_threads=False)
        if not isinstance(frame.index, pd.RangeIndex) and not _has_row_numbers(frame):
            frame = frame.reset_index()
        return _sheet(frame, file, key, "Parquet")


def _has_row_numbers(frame: pd.DataFrame) -> bool:
    """Whether a frame's index only numbers its rows. Whole numbers from 1,000 on may be its only dates."""
    index = frame.index
    return index.name is None and index.dtype.kind in "iu" and (_has_dates(frame) or bool(index.min() < 1000))


def _has_dates(frame: pd.DataFrame) -> bool:
    """Whether a column of the frame is headed as dates, or opens with one."""
    return any(
        suggests(str(name), "date") or any(map(looks_like_date, _cells(column.iloc[:1])))
        for name, column in frame.items()
    )


def read_netcdf(content: bytes, spec: FileSpec, key: str) -> Sheet:
    """A table of every variable that runs along the time in a netCDF file's `content`.

    `spec.where` chooses a place on each further dimension. `key` is the spec's section.
    """
    with _reading(spec, "netCDF") as file:
        import h5netcdf  # noqa: F401 (xarray would give no ImportError)
        import xarray

        notes: list[str] = []
        engine = "scipy" if content.startswith(b"CDF") else "h5netcdf"
        with xarray.open_dataset(io.BytesIO(content), engine=engine, decode_cf=False) as data:
            frame = _series_along_time(decoded(data), spec, file, key, notes)
            quantities = {str(name): found for name, each in data.items() if (found := _stated_quantity(each.attrs))}
        return replace(_sheet(frame, file, key, "netCDF"), notes=notes, calendar=GREGORIAN, quantities=quantities)


def read_matlab(content: bytes, spec: FileSpec, key: str) -> Sheet:
    """The matrix that `spec.sheet` names in a MATLAB file's `content`; else all the longest, side by side.

    `key` is the spec's section.
    """
    with _reading(spec, "MATLAB") as file:
        matrices = _plain_matrices(content, file)
        if spec.sheet and spec.sheet not in matrices:
            choices = f"{did_you_mean(spec.sheet, matrices)} Use {listed(matrices, 'or')}."
            raise SpecError(f"{key}.sheet", f"{file} has no matrix '{spec.sheet}'.{choices}")
        longest = max(map(len, matrices.values()))
        used = [spec.sheet] if spec.sheet else [name for name, each in matrices.items() if len(each) == longest]
        columns = _named_columns({name: matrices[name] for name in used})
        _require_small(longest, len(columns), file)
        sheet = _sheet(pd.DataFrame(columns).astype(float), file, key, "MATLAB")
        if left := [name for name in matrices if name not in used]:
            sheet.note(f"reading {listed(used)}, and not {listed(left, 'or')}. For one matrix alone, set {key}.sheet.")
        return sheet


@contextmanager
def _reading(spec: FileSpec, kind: str) -> Iterator[str]:
    """Turns a library's failure to read a `kind` of file into a message, and hides warnings. Yields the file's name."""
    assert spec.path
    file = spec.path.name
    try:
        with warnings.catch_warnings(action="ignore"):
            yield file
    except ImportError:
        raise InputError(
            f'{file}: a {kind} file, which needs more libraries. In hydrorun\'s folder, run: pip install ".[formats]". '
            "Or export the table as CSV."
        ) from None
    except (HydrorunError, MemoryError):
        raise
    except Exception:  # each library has its own errors
        raise InputError(f"{file}: this {kind} file is damaged, or holds no table. Export the table as CSV.") from None


def _require_small(rows: int, columns: int, file: str) -> None:
    """Refuses a table that has too many cells or too many columns to read."""
    if rows * columns > _MOST_CELLS or columns > MAX_COLUMNS:
        raise InputError(f"{file}: {rows:,} rows of {columns:,} columns are too many. Export fewer stations or years.")


def _sheet(frame: pd.DataFrame, file: str, key: str, kind: str) -> Sheet:
    """A frame from a `kind` of file as a sheet, with the headings on line 1 and without its empty rows."""
    columns = [_cells(column) for _, column in frame.items()]
    table = [[str(heading) for heading in frame.columns]]
    table += [list(cells) for cells in zip(*columns, strict=True)]
    rows = [(line, cells) for line, cells in enumerate(table, start=1) if any(cells)]
    return Sheet(file, key, rows, separator="", decimal=".", format=kind)


def _cells(values: pd.Series) -> list[str]:
    """A column's values as cells. An absent float is NaN, and any other absent value is empty."""
    gap = "NaN" if values.dtype.kind == "f" else ""
    return [
        gap if is_absent else " ".join(text.split())
        for text, is_absent in zip(_texts(values), values.isna(), strict=True)
    ]


def _texts(values: pd.Series) -> list[str]:
    """Each of a column's values as text, with times in ISO form. What an absent value gives has no meaning."""
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        return list(values.dt.round("s").dt.strftime("%Y-%m-%dT%H:%M:%S%z"))
    if values.dtype.kind == "M":
        return list(np.datetime_as_string(values.dt.round("s").to_numpy(), "s").tolist())
    if values.dtype.kind == "f":  # by way of its shortest text, 0.1 in single precision stays 0.1
        return [number_text(float(str(value))) for value in values.fillna(0).to_numpy()]
    return [value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value) for value in values]


def _series_along_time(data: Any, spec: FileSpec, file: str, key: str, notes: list[str]) -> pd.DataFrame:
    """The dates of an xarray dataset, and each numeric variable along them at the places that `spec.where` chooses.

    Each choice gets a column too, since `where` is later applied to the rows.
    """
    where = spec.where
    along, times = time_axis(data, file, notes)
    series = [each for each in data.data_vars.values() if along in each.dims and each.dtype.kind in _NUMERIC]
    _require_small(len(times), len(series), file)
    others = {str(dimension) for each in series for dimension in each.dims} - {along}
    places = {name: _place(data[name].to_numpy(), name, where, file, key) for name in sorted(others)}
    frame = pd.DataFrame({"date": times})
    for each in series:
        stated = _stated_unit(each, data.attrs)
        values, unit = without_unwritten(each.isel(places, missing_dims="ignore").to_numpy()), stated
        if spec.convert:
            values, unit = in_usual_unit(values, stated, times)
        if unit != stated:
            notes.append(f"{file}: {each.name} is converted from {stated} to {unit}.")
        frame[f"{each.name} ({known_unit(unit)})" if known_unit(unit) else str(each.name)] = values
    return frame.assign(**{name: where[name] for name in others & set(where)})


def _stated_unit(variable: Any, file_attributes: dict[Any, Any]) -> str:
    """A netCDF variable's own unit; or else the one in the file's attribute Units, where Caravan lists them all."""
    listed_units = _LISTED_UNIT.findall(str(file_attributes.get("Units", "")))
    from_list = next((unit for name, unit in listed_units if variable.name.startswith(name)), "")
    return str(variable.attrs.get("units", from_list))


def _stated_quantity(attributes: dict[Any, Any]) -> str | None:
    """What a netCDF variable measures, by the names among its `attributes`; None if they do not tell."""
    names = (str(attributes.get(key, "")) for key in ("standard_name", "long_name"))
    return next(filter(None, (quantity_of(describe(name, None)) for name in names)), None)


def _place(labels: np.ndarray, dimension: str, where: dict[str, str], file: str, key: str) -> int:
    """The position of the label that `where` chooses among a dimension's `labels`. An only label needs no choosing."""
    names = _cells(pd.Series(labels))
    wanted = where.get(dimension)
    if wanted in names:
        return names.index(wanted)
    if len(names) == 1 and wanted is None:
        return 0
    raise SpecError(
        f"{key}.where",
        f"{file} holds a series for each {dimension} ({listed(names, most=6)}). Choose one, as in "
        f"where: {{{dimension}: '{names[0]}'}}.",
    ).advising({f"{key}.where": where | {dimension: names[0]}})


def _plain_matrices(content: bytes, file: str) -> dict[str, np.ndarray]:
    """The numeric vectors and matrices in a MATLAB file, by name, with row vectors upright. There must be one."""
    from scipy.io import loadmat, whosmat

    for _, shape, _ in whosmat(io.BytesIO(content)):
        _require_small(math.prod(shape), 1, file)
    matrices = {}
    for name, value in loadmat(io.BytesIO(content)).items():
        if type(value) is np.ndarray and value.dtype.kind in _NUMERIC and value.ndim == 2 and value.size > 1:
            matrices[name] = value.T if len(value) == 1 else value
    if not matrices:
        raise InputError(
            f"{file}: this MATLAB file holds no plain matrix. Save a table or a struct as CSV, with writetable."
        )
    return matrices


def _named_columns(matrices: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The matrices' columns by heading: Q for a vector Q, Q1 and Q2 for a matrix, or column1 for an only matrix."""
    columns = {}
    for name, matrix in matrices.items():
        if matrix.shape[1] == 1:
            columns[name] = matrix[:, 0]
            continue
        stem = "column" if len(matrices) == 1 else name
        for number, column in enumerate(matrix.T, start=1):
            columns[f"{stem}{number}"] = column
    return columns
