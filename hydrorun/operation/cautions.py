"""What a forecast's user should know about the values and the model that it was issued from.

Where a function takes no `issue`, the forecast is issued at the last step of its `record`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array, at
from hydrorun.core.wording import listed
from hydrorun.features.blocks import MeanBlock
from hydrorun.features.zero import really_below_zero, why_cut_at_zero
from hydrorun.forecasting.forecaster import Forecaster
from hydrorun.forecasting.uncertainty.base import Uncertainty
from hydrorun.network.registry import find_design
from hydrorun.operation.gauge import Gauge
from hydrorun.operation.inputs import steps_missing, steps_needed
from hydrorun.operation.issued import STALE, Caution
from hydrorun.operation.outages import MOST_BRIDGED, Outage
from hydrorun.spec.experiment import Spec
from hydrorun.spec.operation import Threshold
from hydrorun.stations.processing.gaps import gap_around
from hydrorun.stations.processing.suspects import threshold_warnings
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

_ENOUGH_FOR_A_MEAN = 0.75
"""A trailing mean whose window has less than this share of its values gets a warning."""


def _times(record: Record, steps: list[int]) -> str:
    """The times of some steps for a message, the newest first."""
    return listed((iso(record.times[step]) for step in steps[::-1]), most=4)


def why_not(forecaster: Forecaster, record: Record, issue: int) -> str:
    """What keeps a forecast from being issued at this step, and then a remedy that would work."""
    causes = []
    gaps: dict[tuple[str, int], range] = {}
    for column, steps in steps_missing(forecaster, record, issue).items():
        own = {(column, step): gap_around(record.observed[column], step) for step in steps}
        causes.append(_missing_text(record, column, steps, longest=max(map(len, own.values()))))
        gaps |= own
    cause = "; ".join(causes)
    if forecaster.bridges_gaps:
        return f"{cause or 'the flows are too few'}. Supply the values."
    if not gaps or any(gap.start == 0 for gap in gaps.values()):  # there is nothing earlier to fill from
        return f"{cause or 'an input is missing'}. Supply the values, or give a file that goes further back."
    fill = max(step - gap.start + 1 for (_, step), gap in gaps.items())
    return f"{cause}. Supply the values, or fill them from the past with --set data.fill={fill}."


def _missing_text(record: Record, column: str, steps: list[int], longest: int) -> str:
    """A clause on a column's missing `steps`, whose longest gap has so many steps."""
    if longest <= MOST_BRIDGED:
        return f"{column} is missing at {_times(record, steps)}"
    limit = f", and at most {MOST_BRIDGED} can be bridged" if column == record.target else ""
    return f"{column} is missing at {_times(record, steps[-1:])}, in a gap of {record.step.span(longest)}{limit}"


def about_time(forecaster: Forecaster, record: Record, issue: int, is_stale: bool) -> Iterator[Caution]:
    """A caution if the forecast is not issued from the file's last row. A stale one lies wholly inside the file."""
    last = len(record) - 1
    if issue == last:
        return
    end, when = iso(record.times[last]), iso(record.times[issue])
    warning = (
        f"{record.file} goes on to {end}, but the forecast is issued at {when}, because "
        f"{why_not(forecaster, record, last)}"
    )
    if is_stale:
        yield Caution(f"{STALE}: the file goes on to {end}", f"STALE: every time that it forecasts is past. {warning}")
    else:
        yield Caution(f"issued before the file's end, {end}", warning)


def about_period(gauge: Gauge, record: Record, issue: int) -> Iterator[Caution]:
    """Cautions if the latest file is older than the run's own record, or than what the model was fitted on."""
    known = gauge.known
    observed = known.times[np.isfinite(known.observed[known.target])]
    if record.steps_at(observed[-1:])[0] >= len(record):
        yield Caution(
            "old file: it ends before the run's own record",
            f"{record.file} ends at {iso(record.times[-1])}, before the run's own record, which goes on to "
            f"{iso(observed[-1])}. Check that it is the latest file. To replay a past time, use --at.",
        )
    if gauge.fitted_until is not None and record.times[issue] < gauge.fitted_until:
        yield Caution(
            "not a real forecast: the model has seen this period",
            f"The model was fitted on values up to {iso(gauge.fitted_until)}, after this issue time, so it knows what "
            "came.",
        )


def about_replay(record: Record, time: pd.Timestamp) -> Iterator[Caution]:
    """The mark of a forecast that replays a past time, with a warning if the file ends well before that."""
    warning = ""
    if record.steps_at(pd.DatetimeIndex([time]))[0] > len(record):
        warning = (
            f"{record.file} ends at {iso(record.times[-1])}, before the time given to --at. Give --data that reach it."
        )
    yield Caution("replay", warning)


def about_outage(record: Record, outage: Outage, is_widened: bool) -> Iterator[Caution]:
    """A caution for each column in which values were bridged or filled."""
    issue, tag, sentence = len(record) - 1, "", ""
    if is_widened:
        tag, sentence = ", interval widened", " The intervals are as wide as simulated outages show that they must be."
    if outage.bridged:
        steps = [issue - age for age in outage.bridged]
        yield Caution(
            f"outage: {record.target} bridged for {record.step.span(len(steps))}{tag}",
            f"{record.target} is missing at {_times(record, steps)}, and is bridged with the run's own forecasts."
            + sentence,
        )
    for column, ages in outage.filled.items():
        steps = [issue - age for age in ages]
        how = "taken as 0" if record.columns[column].total else "filled with the last value before it"
        yield Caution(
            f"outage: {column} filled for {record.step.span(len(steps))}{tag}",
            f"{column} is missing at {_times(record, steps)}, and is {how}.{sentence}",
        )


def about_network(spec: Spec, record: Record) -> Iterator[Caution]:
    """Cautions on what the pretrained network, if the spec has it, has had to do without."""
    if spec.network is None:
        return
    design = find_design(spec.network.design)
    if spec.blend:
        if np.isfinite(record.observed[record.target]).sum() < design.least_days:
            yield Caution(
                "the committee alone",
                f"The pretrained network needs {design.least_days} days, so the committee forecasts alone, and the "
                "intervals may be too narrow. Give a file that goes further back.",
            )
        return
    yield from _about_bridged_flows(record, design.longest_outage)
    for column in filter(None, spec.network.columns.values()):
        if np.isnan(record.observed[column][-1]):
            when = iso(record.times[-1])
            yield Caution(f"without {column}", f"{column} is missing at {when}, so the network does without it.")


def _about_bridged_flows(record: Record, longest: int) -> Iterator[Caution]:
    """A caution if the network lacks any of the last flows. It has learnt gaps of up to `longest` steps."""
    flow = record.observed[record.target]
    recent = [step for step in range(len(record) - longest, len(record)) if np.isnan(flow[step])]
    if not recent:
        return
    steps = [*range(gap_around(flow, recent[0]).start, recent[0]), *recent]
    span = record.step.span(len(steps))
    if len(steps) > longest:
        yield Caution(
            f"{record.target} is back after {span} missing",
            f"{record.target} is missing for {span}, up to {iso(record.times[steps[-1]])}. The network has learnt "
            "only shorter gaps, so trust it less for a few days.",
        )
    else:
        yield Caution(
            f"outage: {record.target} bridged for {span}, interval widened",
            f"{record.target} is missing at {_times(record, steps)}. The network has learnt to bridge such a gap, "
            "and its intervals allow for it.",
        )


def about_means(forecaster: Forecaster, record: Record) -> Iterator[Caution]:
    """A caution for each column whose trailing means rest on a window with many gaps."""
    issue = len(record) - 1
    for block in forecaster.blocks:
        if not isinstance(block, MeanBlock):
            continue
        present = np.isfinite(at(record.inputs(block.column), issue - np.arange(block.reach + 1)))
        if present.mean() < _ENOUGH_FOR_A_MEAN:
            yield Caution(
                f"{block.column} has many recent gaps",
                f"{block.column} has only {present.sum()} of the last {len(present)} values; its means rest on those.",
            )


def about_zero(forecaster: Forecaster, record: Record, forecasts: Array) -> Iterator[Caution]:
    """A caution for each series that the forecaster cuts at 0, if it is below 0, or is a level that may soon be.

    `forecasts` has the target's forecasts, or all their quantiles.
    """
    issue, encoding = len(record) - 1, forecaster.parts[0].encoding
    needed = steps_needed(forecaster, record, issue)
    for column in encoding.transforms:
        cut = why_cut_at_zero(encoding, column)
        if cut is None:
            continue
        kind, is_below = record.kind_of(column), really_below_zero(record, column)
        if steps := [step for step in needed.get(column, [issue]) if is_below[step]]:
            fault = f"is {kind.text(record.observed[column][steps[-1]])} at {iso(record.times[steps[-1]])}"
        elif column == record.target and not kind.is_flow and (forecasts <= 0).any():
            fault = "may fall below 0"
        else:
            continue
        yield Caution(
            f"{column} is cut at 0",
            f"{column} {fault}, but {cut.effect}. If it can really be below 0, do not rely on this forecast: "
            f"{cut.remedy}, and fit the spec. hydrorun init writes one that suits.",
        )


def about_run(gauge: Gauge, record: Record, uncertainty: Uncertainty | None, has_bounds: bool) -> Iterator[Caution]:
    """Cautions on the run: intervals that cannot follow recent errors, none at all, or an unsound fit."""
    if uncertainty and uncertainty.window >= len(record) and record.times[0] > gauge.known.times[0]:
        yield Caution("", "The intervals cannot follow the last year's errors, for the file does not go back so far.")
    if not has_bounds:
        yield Caution(
            "no intervals", "The run has too few forecasts outside its training period to set intervals or chances on."
        )
    if gauge.trained_until is not None and gauge.trained_until not in gauge.known.times:
        yield Caution(
            "fitted on misread dates",
            f"The run's record was misread when it was fitted: its training ended at {iso(gauge.trained_until)}, a "
            "time that the file does not have. Fit its config.yaml again.",
        )
    if gauge.run and gauge.run.look_ahead:
        yield Caution(
            "fitted with look-ahead",
            "This model was fitted with look-ahead. Expect the skill of its live scores, not of its test.",
        )


def about_thresholds(
    gauge: Gauge, record: Record, thresholds: Mapping[str, Threshold], seen: Array
) -> Iterator[Caution]:
    """A caution for each threshold that lies so far from the values `seen` that it may be in another unit."""
    column = replace(record.columns[record.target], unit=gauge.target.unit)
    for warning in threshold_warnings(thresholds, seen, column):
        yield Caution("check the threshold's unit", warning)
