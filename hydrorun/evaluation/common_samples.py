"""Scoring different candidates on the same samples, whatever each needs of the past."""

from collections.abc import Iterable

import numpy as np

from hydrorun.core.arrays import Mask
from hydrorun.features.inputs import build_blocks
from hydrorun.forecasting.resolving.resolve import resolve_widest
from hydrorun.forecasting.splits import issues_for, split_record
from hydrorun.spec.experiment import CommonSpec, Spec
from hydrorun.stations.loading import fill_limits
from hydrorun.stations.processing.gaps import fill, unbroken
from hydrorun.stations.record import Record

_LEAST_SHARE = 0.25
"""A candidate that would leave less than this share of the samples does not get to cut everyone's."""


def needs(spec: Spec, record: Record) -> CommonSpec:
    """How many steps of each column, up to the issue time, a spec can need without a gap."""
    steps = {record.target: 1}
    for block in build_blocks(resolve_widest(spec, record)):
        needed = 1 if block.bridges_gaps else block.reach + 1
        steps[block.column] = max(steps.get(block.column, 1), needed)
    limits = fill_limits(record, spec.data.fill)
    return CommonSpec(steps=steps, fill={column: limits.get(column, 0) for column in steps})


def common_issues(common: CommonSpec, record: Record) -> Mask:
    """The issue times at which each column has as many steps without a gap as `common` asks."""
    result = np.ones(len(record), dtype=bool)
    for name, steps in common.steps.items():
        values = record.observed[record.find(name, f"metrics.common.steps.{name}")]
        result &= unbroken(fill(values, common.fill.get(name, 0)), steps)
    return result


def meets(common: CommonSpec, need: CommonSpec) -> bool:
    """Whether every common sample has what a candidate needs."""
    return all(
        steps <= common.steps.get(column, 0) and need.fill[column] >= common.fill.get(column, 0)
        for column, steps in need.steps.items()
    )


def joint_needs(each: Iterable[CommonSpec], record: Record, scored: Mask) -> CommonSpec:
    """What candidates need together, when they are to be compared on the `scored` steps.

    The needs are taken from the most modest on. One that would leave too few samples is passed over.
    """
    distinct = {repr(need): need for need in each}.values()
    masks = [(need, common_issues(need, record) & scored) for need in distinct]
    masks.sort(key=lambda pair: -int(pair[1].sum()))
    left = masks[0][1]
    steps: dict[str, int] = {}
    fills: dict[str, int] = {}
    for need, mask in masks:
        if (left & mask).sum() >= _LEAST_SHARE * masks[0][1].sum():
            left = left & mask
            for column, count in need.steps.items():
                steps[column] = max(count, steps.get(column, count))
                fills[column] = min(need.fill[column], fills.get(column, need.fill[column]))
    return CommonSpec(steps=steps, fill=fills)


def scored_issues(spec: Spec, record: Record) -> Mask:
    """The issue times that the spec's `metrics.common` leaves."""
    common = spec.metrics.common
    if common is None:
        return np.ones(len(record), dtype=bool)
    if common.test:
        return common_issues(common, record)
    return common_issues(common, record) | issues_for(split_record(spec.split, record).test, 1)
