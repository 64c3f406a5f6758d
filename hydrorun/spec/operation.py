"""The sections for forecasting in service: `future` and `thresholds`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from hydrorun.spec.base import (
    NUMBER,
    Forms,
    Listed,
    Number,
    Section,
    Text,
    Whole,
    as_list,
    fault,
    one_or_list,
    refuse_missing_spaces,
    within,
)


class FutureSpec(Section):
    """The inputs whose coming values a weather service forecasts."""

    columns: Annotated[list[Text], Listed] = Field(default_factory=list)
    """The columns that are forecast. Default: those of the archive."""
    archive: Path | None = None
    """A file of past weather forecasts, with the columns issued and valid and one for each of those above."""
    max_age: Annotated[Whole, Field(ge=0, le=1000)] | None = None
    """For how many steps a weather forecast stays in use when no newer one comes. Default: a day's."""

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if not self.columns and not self.archive:
            raise fault("needs the columns that are forecast, as in future: [rain].", "columns")
        return self


def future_section(value: Any) -> Any:
    """The `future` section that a value stands for: [rain] names the columns, and `none` is no section."""
    if isinstance(value, Mapping | FutureSpec):
        return value or None
    if not value or str(value).lower() == "none":
        return None
    return {"columns": value}


class Threshold(Section):
    """A value of the target, in the record's unit. `below` takes in the value itself, so that 0 means dry."""

    above: Number | None = None
    """The threshold is passed by a value above this."""
    below: Number | None = None
    """The threshold is passed by this value or a lower one."""

    @model_validator(mode="after")
    def _has_one_side(self) -> Self:
        if (self.above is None) == (self.below is None):
            raise fault("needs either above or below, as in {below: 0.5}. For both, give two thresholds.")
        return self

    @property
    def value(self) -> float:
        """The number that is given, under `above` or under `below`."""
        value = self.below if self.above is None else self.above
        assert value is not None
        return value

    @property
    def side(self) -> str:
        """The key that is given: "above" or "below"."""
        return "below" if self.above is None else "above"

    def is_passed_by(self, values: Any) -> Any:
        """Whether a value passes the threshold; or, for an array, whether each does."""
        return values <= self.value if self.above is None else values > self.value


def _threshold(value: Any) -> Threshold:
    """Validate one threshold. A bare number is passed by the values above it."""
    if isinstance(value, Mapping | Threshold):
        return Threshold.model_validate(value)
    try:  # float() would turn true into 1
        return Threshold(above=value if isinstance(value, bool) else float(value))
    except (TypeError, ValueError):
        raise fault(
            f"{value!r} is not a threshold. Write a number alone, in the record's own unit, such as 100 or "
            "{below: 0.5}."
        ) from None


def named_thresholds(value: Any) -> dict[str, Threshold]:
    """Validate `thresholds`, and give them by name. Those in a list are named by their values."""
    if not isinstance(value, Mapping):
        value = {f"{item:.12g}" if isinstance(item, float) else str(item): item for item in as_list(value)}
    refuse_missing_spaces(value)
    thresholds = {str(name): within(str(name), _threshold, item) for name, item in value.items() if item is not None}
    for name in thresholds:
        if not re.fullmatch(r"[\w.+\- ]{1,40}", name):
            raise fault("a threshold's name heads a column. Use up to 40 letters, digits, spaces and dashes.", name)
    return thresholds


Thresholds = Annotated[
    dict[str, Annotated[Threshold, Forms(NUMBER)]], BeforeValidator(named_thresholds), Forms(one_or_list(NUMBER))
]
