"""The forecasters that every model is set beside. Each gives a row for every step and a column a horizon."""

import numpy as np
import torch

from hydrorun.core.arrays import Array, at
from hydrorun.core.progress import Progress
from hydrorun.features.inputs import terms_of
from hydrorun.features.seasons import season_of, seasonal_mean
from hydrorun.forecasting.part import Lesson, Part, training_view
from hydrorun.forecasting.splits import Split
from hydrorun.spec.decomposition import DECOMPOSITIONS
from hydrorun.spec.experiment import Spec
from hydrorun.spec.models import LinearSpec
from hydrorun.stations.record import Record


def persistence(spec: Spec, record: Record) -> Array:
    """The value at the issue time."""
    return np.repeat(record.inputs(record.target)[:, None], len(spec.horizons), axis=1)


def climatology(spec: Spec, record: Record, split: Split) -> Array:
    """The training period's mean for the time of year."""
    seasons = season_of(record.calendar(max(spec.horizons)), record.step)
    means = seasonal_mean(record.observed[record.target][split.train], seasons[: len(record)][split.train], record.step)
    return at(means, seasons[np.arange(len(record))[:, None] + spec.horizons])


def linear(spec: Spec, record: Record, split: Split, device: torch.device) -> Array:
    """Least squares for each horizon on the model's columns and lags, without decomposition or transforms."""
    plain = spec.model_copy(
        update={
            "lags": {column: sorted({lag for _, lag in terms_of(spec, column)}) for column in spec.lags},
            "means": {},
            "season": False,
            "cycles": [],
            "future": None,
            **dict.fromkeys(DECOMPOSITIONS),
            "ensemble": 1,
            "transform": {},
            "scaling": "standard",
            "model": LinearSpec(),
            "optimizer": None,
            "strategy": "miso",
        }
    )
    view = training_view(plain, record, split)
    return np.asarray(Part.fit(Lesson(view, split), device, Progress()).by_seed(view)[0])
