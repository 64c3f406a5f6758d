"""Whether the training period can teach a model anything, and whether the forecasts look sane."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import counted
from hydrorun.features.inputs import columns_of
from hydrorun.features.views import View
from hydrorun.features.zero import really_below_zero, why_cut_at_zero
from hydrorun.forecasting.splits import MIN_TRAIN, Split, split_record
from hydrorun.spec.experiment import Spec
from hydrorun.stations.kinds import FLOW, well_below_zero
from hydrorun.stations.processing.shifted import holds_later_values
from hydrorun.stations.processing.suspects import threshold_warnings
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

MIN_SCORED = 2
"""The fewest samples that a period is scored on."""
_IMPLAUSIBLE = 10
"""A forecast this many times the record's largest value earns a warning."""


def period(record: Record, steps: np.ndarray) -> str:
    """The first and the last time of a mask of steps, for a message."""
    times = record.times[steps]
    return f"{iso(times[0])} to {iso(times[-1])}"


def check_training_data(spec: Spec, record: Record, split: Split) -> None:
    """Raise `InputError` if a column is too short or constant in the training period, or unfit for its transform."""
    span = f"the training period ({period(record, split.train)})"
    for column in columns_of(spec):
        values = record.observed[column][split.train]
        present = values[np.isfinite(values)]
        is_target = column == record.target
        otherwise = "set data.target to another column" if is_target else spec.model.how_to_drop(column)
        if not spec.model.needs_samples and not is_target and len(present):
            continue
        if len(present) < MIN_TRAIN:
            lower = "lower data.coverage, " if spec.data.resample and len(present) < len(values) else ""
            raise InputError(
                f"{record.file}: too few samples: {column} has {len(present)} values in {span}. Use a longer "
                f"record, {lower}change data.start or split, or {otherwise}."
            )
        if np.ptp(present) == 0:
            raise InputError(
                f"{record.file}: {column} is constant ({present[0]:g}) throughout {span}, so nothing can be "
                f"learnt from it. Choose a period in which it varies, or {otherwise}."
            )
        names = spec.transform.get(column, [])
        is_stated_flow = is_target and spec.data.kind == FLOW
        is_noise = record.kind_of(column, split.train).is_flow and not well_below_zero(present).any()
        if present.min() < 0 and ("log" in names or "sqrt" in names) and not (is_noise or is_stated_flow):
            when = iso(record.times[split.train][int(np.nanargmin(values))])
            raise SpecError(
                f"transform.{column}",
                f"{names[0]} needs values of 0 or more, but {column} is {present.min():g} on {when}. Remove "
                "the transform, or if that is a code for a missing value, add it to data.missing.",
            )
        if "deseasonalise" in names and record.times[split.train].month.nunique() < 12:
            raise SpecError(
                f"transform.{column}",
                f"deseasonalise needs every month of the year, which {span} lacks. Remove the transform.",
            )


def input_warnings(spec: Spec, record: Record, split: Split) -> Iterator[str]:
    """Notes on inputs that seem to look ahead, and on thresholds that seem to be in another unit."""
    before_test = int(split.test.argmax())
    for column in columns_of(spec):
        if reason := holds_later_values(record, column, before_test):
            yield (
                f"LOOK-AHEAD? {column} seems to hold later values: {reason}. Unless it is a true forecast that was at "
                "hand on its row's date, these scores cannot be had in service. To use tomorrow's rain honestly, "
                "remove the column from the inputs and add future: [rain]."
            )
    yield from threshold_warnings(spec.thresholds, record.observed[record.target], record.columns[record.target])


def negative_warnings(view: View) -> Iterator[str]:
    """Notes on values below 0 that the model cannot follow."""
    record = view.record
    for column in view.encoding.transforms:
        values = record.observed[column]
        if really_below_zero(record, column).any() and (cut := why_cut_at_zero(view.encoding, column)):
            steps, lowest = record.step.span(int((values < 0).sum())), f"{np.nanmin(values):.4g}"
            yield (
                f"{column} is below 0 for {steps} from {iso(record.times[int((values < 0).argmax())])} on, down to "
                f"{lowest}, but {cut.effect}. If these values are real, {cut.remedy}."
            )


def forecast_warnings(view: View, forecasts: pd.DataFrame, rules: list[dict[str, Any]]) -> Iterator[str]:
    """Notes on forecasts that show a model gone wrong."""
    record, values = view.record, forecasts["forecast"]
    largest, wildest = np.nanmax(np.abs(record.observed[record.target])), values.abs().max()
    ceiling = view.log_ceiling[record.issued.get_indexer(pd.DatetimeIndex(forecasts["issued"]))]
    if "log" in view.encoding.transforms[record.target].names and (cut := int((values >= ceiling).sum())):
        yield (
            f"Undoing the log gave {counted(cut, 'forecast')} above twice the highest flow known to the model, and "
            "they were cut there. On a flashy river, transform: sqrt is safer; so is transforming the rain too."
        )
    elif wildest > _IMPLAUSIBLE * largest:
        yield (
            f"Some forecasts reach {wildest:.3g}, where the record's largest value is {largest:.4g}: the model is "
            "unsafe outside its training range. Try fewer inputs or a smaller model; for elm and anfis, "
            "ridge: auto."
        )
    if (values.groupby(forecasts["horizon"]).nunique() == 1).any():
        yield "The model gives one constant forecast: it has learnt nothing. Try another seed or activation."
    if any(len(base["rules"]) == 1 for base in rules):
        yield "With one rule, the ANFIS is a linear model. More mfs or clusters, or a smaller radius, gives more."
    unknowns = max((len(base["rules"]) * (len(base["inputs"]) + 1) for base in rules), default=0)
    if unknowns > (samples := int((forecasts["phase"] == "train").sum()) // forecasts["horizon"].nunique()):
        yield f"The ANFIS has {unknowns:,} coefficients for {samples:,} training samples. Fewer rules would be safer."
    if "spread" in forecasts and forecasts["spread"].max() <= 1e-12 * wildest:
        yield "Every seed gives the same forecasts, for this model has nothing random in it. Remove ensemble."


def check_test_data(spec: Spec, record: Record) -> None:
    """Raise `InputError` if the test period is too empty to score. A search would find that out only at its end."""
    test = split_record(spec.split, record).test
    count = int(np.isfinite(record.observed[record.target][test]).sum())
    if count < max(spec.horizons) + MIN_SCORED - 1:
        raise InputError(
            f"{record.file}: too few samples: {record.target} has {counted(count, 'value')} in the test period "
            f"({period(record, test)}). Change data.end or split.test."
        )
