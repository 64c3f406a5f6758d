"""Dividing a record's steps into training, validation and test."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Mask
from hydrorun.core.errors import SpecError
from hydrorun.spec.experiment import SplitSpec
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

MIN_TRAIN = 10
"""The fewest samples that a model is trained on."""


@dataclass(frozen=True, eq=False)
class Split:
    """One mask over the record's steps for each phase."""

    train: Mask
    validation: Mask
    test: Mask

    @property
    def phases(self) -> dict[str, Mask]:
        """The phases that have steps."""
        masks = {"train": self.train, "validation": self.validation, "test": self.test}
        return {phase: mask for phase, mask in masks.items() if mask.any()}


def issues_for(steps: Mask, horizon: int) -> Mask:
    """The issue times whose next `horizon` steps all lie in a phase.

    A phase's first forecast is thus issued at the last step before it, and no target lies in another phase.
    """
    inside = np.concatenate([np.cumsum(steps), np.full(horizon, steps.sum())])
    return np.asarray(inside[horizon:] - inside[:-horizon] == horizon)


def split_record(spec: SplitSpec, record: Record) -> Split:
    """The test period is the end of the record, and the validation period the end of what is left."""
    test = _first_step(spec.test, record, len(record), "split.test")
    validation = _first_step(spec.validation, record, test, "split.validation") if spec.validation else test
    steps = np.arange(len(record))
    return Split(steps < validation, (steps >= validation) & (steps < test), steps >= test)


def _first_step(extent: int | float | str, record: Record, stop: int, key: str) -> int:
    """The first step of a period that ends before the step `stop`. Its `extent` is a count, a share or a date."""
    if isinstance(extent, str):
        first = int(record.times.searchsorted(pd.Period(extent).start_time))
    elif isinstance(extent, int):
        first = stop - extent
    else:
        first = stop - max(1, round(stop * extent))
    if not 0 < first < stop:
        left = "no steps for that period" if first >= stop else "too few samples to train on"
        raise SpecError(
            key,
            f"{extent} leaves {left}: there are {record.step.span(stop)} to divide, from "
            f"{iso(record.times[0])} to {iso(record.times[stop - 1])}. Choose a value inside that span, or "
            "use a longer record.",
        )
    return first
