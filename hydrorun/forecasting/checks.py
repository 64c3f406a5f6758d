"""Whether the training period can teach a model anything."""

import numpy as np

from hydrorun.features.encoding import columns_of
from hydrorun.forecasting.splits import Split
from hydrorun.spec.errors import InputError, SpecError
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

MIN_TRAIN = 10
MIN_SCORED = 2


def period(record: Record, steps: np.ndarray) -> str:
    times = record.times[steps]
    return f"{iso(times[0])} to {iso(times[-1])}"


def check_training_data(spec: Spec, record: Record, split: Split) -> None:
    span = f"the training period ({period(record, split.train)})"
    for column in columns_of(spec):
        values = record.observed[column][split.train]
        present = values[np.isfinite(values)]
        is_target = column == record.target
        otherwise = "set data.target to another column" if is_target else "remove it from lags"
        if len(present) < MIN_TRAIN:
            raise InputError(
                f"{record.file}: too few samples: {column} has {len(present)} values in {span}. Use a longer "
                f"record, change data.start or split, or {otherwise}."
            )
        if np.ptp(present) == 0:
            raise InputError(
                f"{record.file}: {column} is constant ({present[0]:g}) throughout {span}, so nothing can be "
                f"learnt from it. Choose a period in which it varies, or {otherwise}."
            )
        names = spec.transform.get(column, [])
        if present.min() < 0 and ("log" in names or "sqrt" in names):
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
