"""Whether a newer file continues the record that a model was fitted on."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import listed
from hydrorun.operation.issued import Caution
from hydrorun.stations.columns import known_unit, match, same_unit
from hydrorun.stations.record import Record

_LEAST_SHARED = 3
_LATEST = 15
"""The newest shared steps are compared on their own too, in case the unit changes within the file."""
REVISED = 1.5
"""Agencies revise their ratings, but by less than this factor."""
_APART = 0.3
"""Of the record's own spread: on average, revised values differ from the old by less."""


def matched(latest: Record, known: Record, units: Mapping[str, str | None]) -> Record:
    """`latest` under the names of the `known` record. `units` has the columns that are needed, with the run's units."""
    if latest.step != known.step:
        raise InputError(
            f"{latest.file} is {latest.step.name}, but the run was fitted on {known.step.name} values. Give a "
            f"{known.step.name} file{' with more rows' * (len(latest) < _LATEST)}, or fit a model on this one."
        )
    sources = {name: latest.target if name == known.target else _source(latest, known, name) for name in units}
    notes = [f"{latest.file}: taking '{new}' for the run's '{old}'." for old, new in sources.items() if new != old]
    for name, source in sources.items():
        notes += _check_unit(latest, source, known, name, known.columns[name].unit or units[name])
    return replace(
        latest,
        columns={name: replace(latest.columns[source], name=name) for name, source in sources.items()},
        observed={name: latest.observed[source] for name, source in sources.items()},
        filled={},
        target=known.target,
        notes=(*latest.notes, *notes),
    )


def _source(latest: Record, known: Record, name: str) -> str:
    kind = known.columns[name].kind
    alike = [column for column in latest.columns.values() if column.name != latest.target]
    wanted = kind if kind and kind != "flow" and not match(name, alike) and len(match(kind, alike)) == 1 else name
    try:
        found = latest.find(wanted, "")
    except SpecError:
        found = latest.target
    if found == latest.target:
        raise InputError(
            f"{latest.file} has no column '{name}', which the model reads; it has {listed(latest.columns)}. Add the "
            "column, or rename one."
        )
    return found


def _check_unit(latest: Record, source: str, known: Record, name: str, expected: str | None) -> list[str]:
    """By the units that the files state, and by their values at the times that both have."""
    stated = latest.columns[source].unit
    if stated and expected and known_unit(expected) and not same_unit(stated, expected):
        raise InputError(
            f"{latest.file}: {source} is in {stated}, but the run was fitted on {expected}. Convert the values, or fit "
            "a model on this file."
        )
    rows = known.rows_at(latest)
    new, old = latest.observed[source][rows >= 0], known.observed[name][rows[rows >= 0]]
    shared = (new > 0) & (old > 0)
    if shared.sum() >= _LEAST_SHARED:
        ratios = new[shared] / old[shared]
        ratio = max(np.median(ratios), np.median(ratios[-_LATEST:]), key=lambda each: abs(np.log(each)))
        if not 1 / REVISED < ratio < REVISED:
            raise InputError(
                f"{latest.file}: {source} is {ratio:.3g} times the run's own values for the same dates, so it is in "
                "another unit or from another gauge. Convert the values, or fit a model on this file."
            )
    elif expected and not stated:
        return [f"{latest.file} gives no unit for {source}: taken as {expected}, like the run's."]
    elif stated and not expected:
        return [f"{latest.file} has {source} in {stated}. The run's record states no unit: check that it is the same."]
    return []


def disagreements(latest: Record, known: Record) -> Iterator[Caution]:
    """Where a `matched` record differs from the known one on their shared steps by much of the series' spread."""
    rows = known.rows_at(latest)
    for name, values in latest.observed.items():
        own = known.observed[name]
        differences = values[rows >= 0] - own[rows[rows >= 0]]
        differences = differences[np.isfinite(differences)]
        if len(differences) < _LEAST_SHARED:
            continue
        spread = np.nanmean(np.abs(own - np.nanmedian(own)))
        worst = max(differences, differences[-_LATEST:], key=lambda each: np.abs(each).mean())
        if np.abs(worst).mean() > _APART * spread:
            yield Caution(
                f"{name} disagrees with the run's record",
                f"{latest.file}: {name} differs from the run's own values by {np.abs(worst).mean():.3g} on average, "
                f"over {latest.step.span(len(worst))} that both have; the record's usual spread is {spread:.3g}. "
                "Check that it is the same gauge, datum and clock. If the gauge has changed, fit the model again.",
            )


def with_past(latest: Record, known: Record) -> Record:
    """With the `known` record's earlier steps before it, if the two meet or overlap."""
    meeting = replace(known, times=known.calendar(1))
    if (count := int(meeting.rows_at(latest)[0])) <= 0:
        return latest
    shift = latest.times[0] - meeting.times[count]
    return replace(
        latest,
        times=pd.DatetimeIndex((known.times[:count] + shift).append(latest.times)),
        issued=pd.DatetimeIndex((known.issued[:count] + shift).append(latest.issued)),
        observed={name: np.append(known.observed[name][:count], each) for name, each in latest.observed.items()},
    )
