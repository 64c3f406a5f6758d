"""The `data` section: which files make the record, and how they are read."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from hydrorun.core.wording import did_you_mean, listed
from hydrorun.spec.base import (
    STRING,
    Forms,
    Listed,
    Moment,
    Number,
    Section,
    Text,
    Whole,
    as_list,
    by_column,
    fault,
    for_each_column,
    named,
    one_of,
    one_or_list,
    unquoted,
)

STEP_NAMES = ("hourly", "daily", "weekly", "dekadal", "half-monthly", "monthly", "yearly")
_OTHER_STEP_NAMES = {"1d": "daily", "7d": "weekly", "1ms": "monthly", "dekads": "dekadal", "annual": "yearly"}


def _items(value: Any) -> Any:
    """A value as a list: None is an empty one, and a single value a list of one. Text is not split at commas."""
    if value is None:
        return []
    return value if isinstance(value, list | tuple) else [value]


def _codes(value: Any) -> Any:
    """Codes for a missing value, as a list. One pasted from a page loses its typeset minus sign or curly quotes."""
    return [item.replace("−", "-").strip("“”‘’") if isinstance(item, str) else item for item in _items(value)]


def _flags(value: Any) -> Any:
    """Quality flags as a list. Text is split at commas, but one such as 1-3 is a flag and not a range."""
    return as_list(value) if isinstance(value, str) and "," in value else _items(value)


def _columns(value: Any) -> Any:
    """A join's columns as a mapping from names to headings. Those in a list keep their headings as names."""
    if value is None or isinstance(value, Mapping):
        return value
    return {str(name): name for name in as_list(value)}


def _fill(value: Any) -> int | dict[str, int]:
    """Validate `data.fill`: one number of steps, or one for each column. None is 0."""
    if isinstance(value, Mapping):
        return {str(name): _steps_to_fill(item) for name, item in value.items()}
    return 0 if value is None else _steps_to_fill(value)


def _steps_to_fill(value: Any) -> int:
    """Validate one number of `data.fill`, which is whole and 0 or more."""
    steps = unquoted(value)
    if type(steps) is not int or steps < 0:
        raise fault(
            f"{steps!r} is not a number of steps. Write fill: 3 to fill the first 3 steps of each gap "
            "from the past, or fill: {flow: 3} for one column."
        )
    return steps


def _step(value: Any) -> str:
    """A step in its usual spelling: one of `STEP_NAMES`, or minutes or hours that divide a day, as in 15min or 6h."""
    text = str(value).strip().lower()
    name = _OTHER_STEP_NAMES.get(text, text)
    if name in STEP_NAMES:
        return name
    length = re.fullmatch(r"(\d{1,4}) ?(min|h)(utes?|ours?)?", text)
    if not length:
        raise fault(
            f"{value!r} is not a known step.{did_you_mean(value, STEP_NAMES)} Choose {listed(STEP_NAMES, 'or')}; or "
            "minutes or hours, as in 15min or 6h."
        )
    count, unit = int(length[1]), length[2]
    minutes = 60 * count if unit == "h" else count
    if not minutes or 24 * 60 % minutes:
        raise fault(f"{text} does not divide a day. Choose a step that does, such as 15min or 6h.")
    return f"{count}{unit}"


StepName = Annotated[str, BeforeValidator(_step), Forms(named(*STEP_NAMES))]
SeriesKindName = Annotated[
    str, one_of("kind of series", "flow", "level", "signed", aliases={"stage": "level", "net": "signed"})
]


class MackeyGlassSpec(Section):
    """x(t) for `length` whole values of t from `first` on."""

    shorthand = "type"

    type: Annotated[str, one_of("generator", "mackey-glass")] = "mackey-glass"
    """The equation that makes the series."""
    length: Annotated[Whole, Field(ge=2, le=1_000_000)] = 1200
    """How many steps to make."""
    first: Annotated[Whole, Field(ge=0, le=100_000)] = 0
    """The first value of t that is kept."""
    tau: Annotated[Whole, Field(ge=1)] = 17
    """The equation's delay. From 17 on, the series is chaotic."""
    x0: Annotated[Number, Field(gt=0, le=100)] = 1.2
    """The value at t = 0."""


class FileSpec(Section):
    """One station file, with the overrides for its reader."""

    shorthand = "path"

    path: Path | None
    """The station file, relative to the spec. For a sweep or for pretraining, it may be a pattern such as *.csv."""
    date: Text | None = None
    """The heading of the date column, if the reader cannot tell."""
    date_format: Text | None = None
    """How the dates are written, such as '%d/%m/%Y', if the reader cannot tell."""
    calendar: Annotated[str, one_of("calendar", "gregorian", "buddhist", "jalali")] | None = None
    """The calendar of the file's dates, if their years do not tell. Dates in the spec are always Gregorian."""
    convert: bool = True
    """Whether a netCDF file's kelvins become °C, and its kg m-2 s-1 become mm in each step."""
    missing: Annotated[list[Text], BeforeValidator(_codes)] = Field(default_factory=list)
    """Further words or numbers that mean a missing value, such as [Broken, 888]."""
    keep: Annotated[list[Number], BeforeValidator(_codes)] = Field(default_factory=list)
    """Numbers that look like codes for a missing value but are real, such as [999]."""
    decimal: Annotated[str, one_of("decimal mark", ".", ",")] | None = None
    """The decimal mark, if the reader cannot tell."""
    encoding: Text | None = None
    """The text's encoding, such as cp1250, if the reader cannot tell."""
    sheet: Text | None = None
    """The sheet of a workbook that has data on several, or one matrix of a MATLAB file."""
    member: Text | None = None
    """The file to read from a zip archive that holds several."""
    step: StepName | None = None
    """The step of a file without dates, whose first row is that of data.start. It is written as for resample."""
    exclude: Annotated[list[Text], BeforeValidator(_flags)] = Field(default_factory=list)
    """The quality flags whose values become gaps, such as [gap-filled]."""
    where: dict[Text, Text] = Field(default_factory=dict)
    """Which rows to keep from a file of several stations or quantities, such as {station: 1001}."""
    duplicates: Annotated[str, one_of("rule for duplicates", "first", "last", "mean", "missing")] | None = None
    """What to take where rows share a time and disagree. Without this key, such a file is refused."""
    timezone: Text | None = None
    """The zone of a clock that changes in summer, such as Europe/Paris."""
    water_year: Annotated[str, one_of("way to name a water year", "start", "end")] | None = None
    """Which calendar year names a row whose months do not begin in January: that of its start or of its end."""


class JoinSpec(FileSpec):
    """A further station. `columns` maps names in the record to columns of the file; default: all."""

    path: Path
    """The further station's file, relative to the spec."""
    columns: Annotated[dict[Text, Text] | None, BeforeValidator(_columns), Forms(one_or_list(STRING))] = None
    """The name that the spec uses for each of the file's headings, as in {upstream: Q}. Default: every column."""


class DataSpec(FileSpec):
    """The `data` section: the main station's file or a generated series, any further files, and the span and step."""

    path: Path | None = None
    generate: MackeyGlassSpec | None = None
    """Makes the Mackey–Glass series in the place of a file."""
    target: Text | None = None
    """The column to forecast. Default: the one that is recognised as the flow."""
    kind: SeriesKindName | None = None
    """What the target is. A flow stops at 0; a level or a signed inflow need not. Default: by heading and values."""
    start: Moment | None = None
    """The first year, month, day or time to read."""
    end: Moment | None = None
    """The last year, month, day or time to read."""
    months: Annotated[list[Annotated[Whole, Field(ge=1, le=12)]], Field(min_length=1), Listed] | None = None
    """The calendar months to use, such as 6-9 for a flood season. The others become gaps."""
    resample: StepName | None = None
    """A longer step to turn the record into: a name such as monthly, or a length such as 15min or 6h."""
    coverage: Annotated[Number, Field(gt=0, le=1)] = 1.0
    """The share of its readings that a resampled period needs."""
    totals: Annotated[list[Text], Listed] | None = None
    """The columns that are summed when resampled, and whose gaps are filled with 0. Default: the rain."""
    fill: Annotated[Whole | dict[str, int], BeforeValidator(_fill)] = 0
    """How many steps of each gap to fill from the past: one number, or one for each column."""
    units: Annotated[dict[str, str], by_column(str), for_each_column(STRING)] = Field(default_factory=dict)
    """Labels for tables and plots, as in {flow: m3/s, rain: mm}. Values are never converted."""
    join: Annotated[list[JoinSpec], BeforeValidator(_items)] = Field(default_factory=list)
    """Further station files, whose columns are added to the record."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if not self.generate and not self.path:
            raise fault("this key is required. Add, for example, path: river.csv", "path", in_key=True)
        if self.generate and (self.path or self.start or self.end):
            raise fault(
                "a generated record has no path, start or end: its span is set by first and length.", "generate"
            )
        return self
