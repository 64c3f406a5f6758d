"""The splits on which a candidate is scored. None of them, and no record they come with, holds the test period."""

from dataclasses import replace

import numpy as np

from hydrorun.core.arrays import Mask
from hydrorun.core.errors import SpecError
from hydrorun.evaluation.checks import MIN_SCORED
from hydrorun.evaluation.common_samples import common_issues, needs
from hydrorun.forecasting.splits import Split, split_record
from hydrorun.spec.experiment import Spec
from hydrorun.stations.record import Record


def without_test(spec: Spec, record: Record) -> Record:
    """The record with its test period blank. It keeps its length, so that sums round as they do on the whole."""
    test = split_record(spec.split, record).test
    return replace(
        record,
        observed={name: np.where(test, np.nan, values) for name, values in record.observed.items()},
        filled={name: np.where(test, np.nan, values) for name, values in record.filled.items()},
        sources=tuple(replace(source, content=b"") for source in record.sources),
        weather=tuple(replace(each, source=replace(each.source, content=b"")) for each in record.weather),
    )


def ranking_steps(spec: Spec, record: Record) -> Mask:
    """The steps whose forecasts decide between candidates."""
    split = split_record(spec.split, record)
    if not spec.cv and not split.validation.any():
        raise SpecError(
            "split.validation",
            "choosing between candidates needs a validation period or cv, since the test period may not be used. "
            "Set this key to 0.15, or add cv: {folds: 5}.",
        )
    return ~split.test if spec.cv else split.validation


def folds(spec: Spec, record: Record) -> list[Split]:
    """One split for each fold, whose `test` is the fold. Without cv, the validation period is the one fold.

    Inside a fold's training steps, the last are set aside for early stopping, in the same share as in the whole run.
    """
    split, ranked_on = split_record(spec.split, record), ranking_steps(spec, record)
    if not spec.cv:
        return [Split(split.train, split.validation, split.validation)]
    common = spec.metrics.common or needs(spec, record)
    # Folds hold equal numbers of the steps that can be scored, so that none is lost in the warm-up or a gap.
    scorable = (
        ranked_on & np.isfinite(record.observed[record.target]) & np.r_[False, common_issues(common, record)[:-1]]
    )
    held = np.flatnonzero(scorable)
    if spec.cv.type == "rolling":  # the first half only ever trains
        held = held[len(held) // 2 :]
    if len(held) // spec.cv.folds < max(spec.horizons) + MIN_SCORED:
        raise SpecError(
            "cv.folds",
            f"too few samples: {spec.cv.folds} folds of {len(held):,} steps are too short for t+{max(spec.horizons)}. "
            "Use fewer folds, or a longer record.",
        )
    steps, share = np.arange(len(record)), split.validation.sum() / ranked_on.sum()
    result = []
    for fold in np.array_split(held, spec.cv.folds):
        # A later sample may train only if none of its inputs reaches back into the fold.
        rest = ranked_on & (steps < fold[0])
        if spec.cv.type == "blocked":
            rest |= ranked_on & (steps > fold[-1] + max(common.steps.values()))
        counted = np.cumsum(rest & scorable)
        stopping = rest & (counted > counted[-1] - round(share * counted[-1]))
        result.append(Split(rest & ~stopping, stopping, (steps >= fold[0]) & (steps <= fold[-1])))
    return result
