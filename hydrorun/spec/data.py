"""The `data` section: which files make the record, and how they are read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from hydrorun.spec.base import (
    Listed,
    Moment,
    Number,
    Section,
    Text,
    Whole,
    as_list,
    by_column,
    fault,
    one_of,
)


def _items(value: Any) -> Any:
    return [] if value is None else value if isinstance(value, list | tuple) else [value]


def _columns(value: Any) -> Any:
    if value is None or isinstance(value, Mapping):
        return value
    return {str(name): name for name in as_list(value)}


def _fill(value: Any) -> int | dict[str, int]:
    def steps(item: Any) -> int:
        if type(item) is not int or item < 0:
            raise fault(
                f"{item!r} is not a number of steps. Write fill: 3 to fill the first 3 steps of each gap "
                "from the past, or fill: {flow: 3} for one column."
            )
        return item

    if isinstance(value, Mapping):
        return {str(name): steps(item) for name, item in value.items()}
    return 0 if value is None else steps(value)


class MackeyGlassSpec(Section):
    """x(t) for `length` whole values of t from `first` on."""

    shorthand = "type"

    type: Annotated[str, one_of("generator", "mackey-glass")] = "mackey-glass"
    length: Annotated[Whole, Field(ge=2, le=1_000_000)] = 1200
    first: Annotated[Whole, Field(ge=0, le=100_000)] = 0
    tau: Annotated[Whole, Field(ge=1)] = 17
    x0: Annotated[Number, Field(gt=0, le=100)] = 1.2


class FileSpec(Section):
    """One station file, with the overrides for its reader."""

    shorthand = "path"

    path: Path | None
    date: Text | None = None
    date_format: Text | None = None
    missing: Annotated[list[Text], BeforeValidator(_items)] = Field(default_factory=list)
    keep: Annotated[list[Number], BeforeValidator(_items)] = Field(default_factory=list)
    decimal: Annotated[str, one_of("decimal mark", ".", ",")] | None = None
    encoding: Text | None = None
    sheet: Text | None = None
    where: dict[Text, Text] = Field(default_factory=dict)
    duplicates: Annotated[str, one_of("rule for duplicates", "first", "last", "mean", "missing")] | None = None
    timezone: Text | None = None
    water_year: Annotated[str, one_of("way to name a water year", "start", "end")] | None = None


class JoinSpec(FileSpec):
    """A further station. `columns` maps names in the record to columns of the file; default: all."""

    path: Path
    columns: Annotated[dict[Text, Text] | None, BeforeValidator(_columns)] = None


class DataSpec(FileSpec):
    path: Path | None = None
    generate: MackeyGlassSpec | None = None
    target: Text | None = None
    start: Moment | None = None
    end: Moment | None = None
    months: Annotated[list[Annotated[Whole, Field(ge=1, le=12)]], Field(min_length=1), Listed] | None = None
    resample: Annotated[str, one_of("step", "hourly", "daily", "weekly", "monthly")] | None = None
    coverage: Annotated[Number, Field(gt=0, le=1)] = 1.0
    totals: Annotated[list[Text], Listed] | None = None
    fill: Annotated[Whole | dict[str, int], BeforeValidator(_fill)] = 0
    units: Annotated[dict[str, str], by_column(str)] = Field(default_factory=dict)
    join: Annotated[list[JoinSpec], BeforeValidator(_items)] = Field(default_factory=list)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if not self.generate and not self.path:
            raise fault("this key is required. Add, for example, path: river.csv", "path", in_key=True)
        if self.generate and (self.path or self.start or self.end):
            raise fault(
                "a generated record has no path, start or end: its span is set by first and length.", "generate"
            )
        return self
