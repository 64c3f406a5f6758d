"""A DataFrame or a Series in the place of a station file.

It is written as a CSV file, so it meets the same checks as any other record, and a run keeps a copy of it.
"""

import atexit
import functools
import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from hydrorun.core.errors import InputError, writing

if TYPE_CHECKING:
    import pandas as pd

Frame: TypeAlias = "pd.DataFrame | pd.Series"
Table: TypeAlias = "str | os.PathLike[str] | Frame"
"""A file, or a frame in its place."""

MARK = b"# A DataFrame, saved by hydrorun\n"
"""The first line of a frame's file. It may keep an agency's headings, but not that agency's units or layout."""
_NAME = "dataframe"
"""The stem of the file of a frame that has no name."""


def is_frame(value: object) -> TypeGuard[Frame]:
    """Whether a value is a DataFrame or a Series. Asking does not import pandas."""
    pandas = sys.modules.get("pandas")  # nobody has a frame before that is loaded
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def _refuse_other_tables(value: object) -> None:
    """Raise `InputError` if a value is, or holds, a table of another library than pandas, such as xarray or polars."""
    name, method = type(value).__name__, _conversion_of(value)
    if isinstance(value, dict) and any(_is_variable(item, key) for key, item in value.items()):
        name, method = "Dataset", "to_dataframe"  # it is a mapping, so a spec has taken it for a section
    if method:
        raise InputError(f"{name} is not a record. Make it a DataFrame of pandas, with .{method}().")
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            _refuse_other_tables(item)


def _conversion_of(value: object) -> str | None:
    """The name of the method that makes another library's table a DataFrame. None for any other value."""
    return next((name for name in ("to_dataframe", "to_pandas") if hasattr(type(value), name)), None)


def _is_variable(value: object, key: object) -> bool:
    """Whether a mapping's `value` is a variable of an xarray Dataset: an array that has its `key` for a name."""
    return _conversion_of(value) == "to_dataframe" and getattr(value, "name", None) == key


def _as_table(frame: Frame) -> "pd.DataFrame":
    """The table to write for a frame: headings are text, any index of times comes first, and periods are times."""
    import pandas as pd

    if frame.empty:
        raise InputError(f"The {type(frame).__name__} is empty. It needs dates, as its index or a column, and flows.")
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("value" if frame.name is None else frame.name)
    table = frame.set_axis([_heading(name, i) for i, name in enumerate(frame.columns)], axis=1)
    is_row_count = table.index.names == [None] and pd.api.types.is_integer_dtype(table.index)
    if not is_row_count:
        table = _with_index_as_columns(table)
    for i, kind in enumerate(table.dtypes):
        if isinstance(kind, pd.PeriodDtype):
            table.isetitem(i, table.iloc[:, i].dt.start_time.array)
    return table


def _with_index_as_columns(table: "pd.DataFrame") -> "pd.DataFrame":
    """A table whose first columns are the levels of its index, but for a level whose name a column has already."""
    names = []
    for i, name in enumerate(table.index.names):
        stand_in = "date" if i == 0 else f"index{i}"
        names.append(str(name or stand_in))
    repeated = [i for i, name in enumerate(names) if name in table.columns]
    table = table.rename_axis(names).reset_index(allow_duplicates=True)
    return table.iloc[:, [i for i in range(table.shape[1]) if i not in repeated]]


def _heading(name: object, position: int) -> str:
    """The heading of the column with this `name` and `position`. The levels of a name are joined by spaces."""
    if name == position:  # pandas has numbered it, and a bare number would be taken for a value
        return f"column{position + 1}"
    levels = name if isinstance(name, tuple) else (name,)
    return " ".join(map(str, levels)).strip()


@functools.cache
def _scratch() -> Path:
    """This process's folder for the files of frames. It is made on the first call, and removed when Python ends."""
    folder = tempfile.mkdtemp(prefix="hydrorun-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def as_file(table: Table, folder: Path | None = None, name: str = _NAME) -> Path:
    """A file's own path, or that of a frame written out. Without a `folder`, that file lasts until Python ends.

    The file is called after the frame's `attrs["name"]`, or else `name`.
    """
    _refuse_other_tables(table)
    if not is_frame(table):
        if not isinstance(table, str | os.PathLike):
            raise InputError(
                f"{type(table).__name__} is not a record. Give a file's name, or a DataFrame or Series with dates."
            )
        return Path(table)
    content = MARK + _as_table(table).to_csv(index=False, lineterminator="\n").encode(errors="replace")
    stem = re.sub(r"[^\w\- ]+", "-", str(table.attrs.get("name", name)))[:60].strip("- ") or name
    path = (folder or _scratch()).absolute() / hashlib.sha256(content).hexdigest()[:12] / f"{stem}.csv"
    with writing(path, "out"):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as drafts:  # another process may be reading the file
            draft = Path(drafts, path.name)
            draft.write_bytes(content)
            if not path.exists() or path.read_bytes() != content:
                draft.replace(path)
    return path


def is_temporary(path: Path) -> bool:
    """Whether a path is that of a frame's file which will be removed when Python ends."""
    has_scratch = _scratch.cache_info().currsize > 0  # calling it would make the folder
    return has_scratch and path.is_relative_to(_scratch())


def one_or_many(given: Any) -> list[Any]:
    """The items of a list, or of any other iterable; or one file or frame alone."""
    _refuse_other_tables(given)
    is_one = isinstance(given, str | os.PathLike | Mapping) or is_frame(given) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def as_files(tables: Sequence[Table], folder: Path | None = None) -> list[Path]:
    """The path of each table, with any frames written out under `folder`. Among several, frames are numbered."""
    if len(tables) == 1:
        return [as_file(tables[0], folder)]
    return [as_file(table, folder, f"{_NAME}-{number}") for number, table in enumerate(tables, start=1)]


def keys_overruled(frame: Frame) -> dict[str, None]:
    """None for each of the reader's keys that may have been set for a file, and would misread this frame."""
    import pandas as pd

    keys = ["decimal", "encoding", "sheet", "member"]
    if any(map(pd.api.types.is_datetime64_any_dtype, _as_table(frame).dtypes)):
        keys += ["date_format", "step"]
    return dict.fromkeys(keys)


def latest_files(data: "Table | Sequence[Table] | None") -> tuple[list[Path], dict[str, None]]:
    """The `data` of `forecast` and `verify` as files; and the keys of the run's spec that do not hold for them."""
    tables = [] if data is None else one_or_many(data)
    overruled: dict[str, None] = {}
    for i, table in enumerate(tables):
        if is_frame(table):
            section = f"data.join.{i - 1}" if i else "data"
            overruled |= {f"{section}.{key}": None for key in (*keys_overruled(table), "date")}
            if i == 0 and table.ndim == 1 and table.name is None:  # it can only be the target
                overruled["data.target"] = None
    return as_files(tables), overruled


def section_with_files(section: Any, folder: Path | None, name: str = _NAME) -> Any:
    """A `data` section, or one of its `join`, with files under `folder` in the place of any frames.

    The section's own file is called `name`, unless its frame has a name.
    """
    _refuse_other_tables(section)
    if is_frame(section):
        section = {"path": section}
    if not isinstance(section, Mapping):
        return section
    section = dict(section)
    frame, join = section.get("path"), section.get("join")
    if is_frame(frame):
        section |= keys_overruled(frame) | {"path": as_file(frame, folder, name)}
    if join is not None:
        joins = join if isinstance(join, list | tuple) else [join]
        section["join"] = [section_with_files(each, folder, f"joined-{i + 1}") for i, each in enumerate(joins)]
    return section


def spec_with_files(values: dict[str, Any], folder: Path | None) -> dict[str, Any]:
    """A spec's values, with files under `folder` in the place of any frames."""
    _refuse_other_tables(values)
    values = dict(values)
    if "data" in values:
        values["data"] = section_with_files(values["data"], folder)
    future, sweep = values.get("future"), values.get("sweep")
    if isinstance(future, Mapping) and is_frame(future.get("archive")):
        values["future"] = {**future, "archive": as_file(future["archive"], folder, "weather-forecasts")}
    if isinstance(sweep, Mapping) and isinstance(sweep.get("data.path"), list):
        paths = sweep["data.path"]
        files = as_files(paths, folder) if any(map(is_frame, paths)) else paths
        values["sweep"] = {**sweep, "data.path": files}
    return values
