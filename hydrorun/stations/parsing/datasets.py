"""Parquet, netCDF and MATLAB files to rows of cells. The first two need the extra `formats`."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import HydrorunError, InputError, SpecError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.spec.data import FileSpec
from hydrorun.stations.columns import known_unit
from hydrorun.stations.parsing.rows import MAX_COLUMNS, Sheet
from hydrorun.stations.parsing.workbook import number_text

_MOST_CELLS = 50_000_000


@contextmanager
def _reading(spec: FileSpec, kind: str) -> Iterator[str]:
    """Gives the file's name."""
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
    if rows * columns > _MOST_CELLS or columns > MAX_COLUMNS:
        raise InputError(f"{file}: {rows:,} rows of {columns:,} columns are too many. Export fewer stations or years.")


def _cells(values: pd.Series) -> list[str]:
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        cells = values.dt.round("s").dt.strftime("%Y-%m-%dT%H:%M:%S%z").tolist()
    elif values.dtype.kind == "M":
        cells = np.datetime_as_string(values.dt.round("s").to_numpy(), "s").tolist()
    elif values.dtype.kind == "f":  # by way of its shortest text, 0.1 in single precision stays 0.1
        cells = [number_text(float(str(value))) for value in values.fillna(0).to_numpy()]
    else:
        cells = [value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value) for value in values]
    return [
        "NaN" * (values.dtype.kind == "f") if absent else " ".join(cell.split())
        for cell, absent in zip(cells, values.isna(), strict=True)
    ]


def _sheet(frame: pd.DataFrame, file: str, key: str, kind: str) -> Sheet:
    """Line 1 has the headings."""
    columns = [_cells(column) for _, column in frame.items()]
    rows = [list(map(str, frame.columns)), *map(list, zip(*columns, strict=True))]
    sheet = Sheet(file, key, [(line, cells) for line, cells in enumerate(rows, start=1) if any(cells)], "", ".")
    sheet.format = kind
    return sheet


def read_parquet(content: bytes, spec: FileSpec, key: str) -> Sheet:
    with _reading(spec, "Parquet") as file:
        from pyarrow.parquet import ParquetFile

        table = ParquetFile(io.BytesIO(content))
        _require_small(table.metadata.num_rows, table.metadata.num_columns, file)
        frame = pd.read_parquet(io.BytesIO(content), use_threads=False)
        return _sheet(frame if isinstance(frame.index, pd.RangeIndex) else frame.reset_index(), file, key, "Parquet")


def read_netcdf(content: bytes, spec: FileSpec, key: str) -> Sheet:
    """Every variable that runs along the time. `where` chooses a place on each further dimension."""
    with _reading(spec, "netCDF") as file:
        import h5netcdf  # noqa: F401 (xarray would give no ImportError)
        import xarray

        engine = "scipy" if content.startswith(b"CDF") else "h5netcdf"
        with xarray.open_dataset(io.BytesIO(content), engine=engine, decode_times=False) as data:
            with suppress(ValueError, ImportError, OverflowError):  # another calendar
                data = xarray.decode_cf(data, decode_timedelta=False)
            times = [name for name, each in data.variables.items() if each.dtype.kind == "M" and each.ndim == 1]
            if not times:
                raise InputError(f"{file}: this netCDF file has no times on the usual calendar. Export it as CSV.")
            time = data[max(times, key=lambda name: data[name].size)]
            series = [
                each for each in data.data_vars.values() if time.dims[0] in each.dims and each.dtype.kind in "fiu"
            ]
            _require_small(time.size, len(series), file)
            others = {str(dimension) for each in series for dimension in each.dims} - {time.dims[0]}
            places = {name: _place(data[name].to_numpy(), name, spec, key) for name in sorted(others)}
            frame = pd.DataFrame({"date": time.to_numpy()})
            for each in series:
                frame[_heading(each, data.attrs)] = each.isel(places, missing_dims="ignore").to_numpy()
        return _sheet(
            frame.assign(**{name: spec.where[name] for name in others & set(spec.where)}), file, key, "netCDF"
        )


def _heading(variable: Any, facts: dict[Any, Any]) -> str:
    """Caravan lists the units for the whole file, in lines such as "streamflow: Observed streamflow [mm/d]"."""
    lines = re.findall(r"(?m)^\s*(\w+):.*\[(.+)\]", str(facts.get("Units", "")))
    from_list = next((unit for name, unit in lines if variable.name.startswith(name)), "")
    unit = known_unit(str(variable.attrs.get("units", from_list)))
    return f"{variable.name} ({unit})" if unit else str(variable.name)


def _place(labels: np.ndarray, dimension: str, spec: FileSpec, key: str) -> int:
    assert spec.path
    names = _cells(pd.Series(labels))
    if (wanted := spec.where.get(dimension)) in names:
        return names.index(wanted)
    if len(names) == 1 and wanted is None:
        return 0
    raise SpecError(
        f"{key}.where",
        f"{spec.path.name} holds a series for each {dimension} ({listed(names, most=6)}). Choose one, as in "
        f"where: {{{dimension}: '{names[0]}'}}.",
    ).advising({f"{key}.where": spec.where | {dimension: names[0]}})


def read_matlab(content: bytes, spec: FileSpec, key: str) -> Sheet:
    """The matrix that `sheet` names; else all the variables of the greatest length, side by side."""
    with _reading(spec, "MATLAB") as file:
        from scipy.io import loadmat, whosmat

        for _, shape, _ in whosmat(io.BytesIO(content)):
            _require_small(math.prod(shape), 1, file)
        matrices = {
            name: value.T if len(value) == 1 else value
            for name, value in loadmat(io.BytesIO(content)).items()
            if type(value) is np.ndarray and value.dtype.kind in "fiu" and value.ndim == 2 and value.size > 1
        }
        if not matrices:
            raise InputError(
                f"{file}: this MATLAB file holds no plain matrix. Save a table or a struct as CSV, with writetable."
            )
        if spec.sheet and spec.sheet not in matrices:
            choices = f"{did_you_mean(spec.sheet, matrices)} Use {listed(matrices, 'or')}."
            raise SpecError(f"{key}.sheet", f"{file} has no matrix '{spec.sheet}'.{choices}")
        longest = max(map(len, matrices.values()))
        used = [spec.sheet] if spec.sheet else [name for name, each in matrices.items() if len(each) == longest]
        columns = {}
        for name in used:
            for number, column in enumerate(matrices[name].T, start=1):
                is_alone = matrices[name].shape[1] == 1
                columns[name if is_alone else f"column{number}" if len(used) == 1 else f"{name}{number}"] = column
        _require_small(longest, len(columns), file)
        sheet = _sheet(pd.DataFrame(columns).astype(float), file, key, "MATLAB")
        if left := [name for name in matrices if name not in used]:
            sheet.note(f"reading {listed(used)}, and not {listed(left, 'or')}. For one matrix alone, set {key}.sheet.")
        return sheet
