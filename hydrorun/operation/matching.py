"""Whether a newer file continues the record that a model was fitted on."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import listed
from hydrorun.operation.issued import Caution
from hydrorun.stations.columns import known_unit, match, same_unit
from hydrorun.stations.record import Record
from hydrorun.stations.roles import WEATHER_ROLES

_LEAST_SHARED = 3
"""Two records' values are compared only if they share so many steps."""
_LATEST = 15
"""So many of the newest shared steps are compared on their own too, in case the unit changes within the file."""
_REVISED = 1.5
"""Agencies revise their ratings, but by less than this factor."""
_APART = 0.3
"""On average, revised values differ from the old by less than this share of the record's own spread."""


def matched(latest: Record, known: Record, units: Mapping[str, str | None]) -> Record:
    """The `latest` record under the names of the `known` one. Raises `InputError` if it cannot be the same gauge's.

    `units` has the columns that are needed, each with any unit that the run's spec gives it.
    """
    if latest.step != known.step:
        longer = " with more rows" if len(latest) < _LATEST else ""  # a few rows may show the wrong step
        raise InputError(
            f"{latest.file} is {latest.step.name}, but the run was fitted on {known.step.name} values. Give a "
            f"{known.step.name} file{longer}, or fit a model on this one."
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
    """The latest record's column that stands for the known one's input `name`. Raises `InputError` if none does.

    It is the one of that name; or else, for weather, the only one of the same kind.
    """
    wanted, kind = name, known.columns[name].kind
    others = [column for column in latest.columns.values() if column.name != latest.target]
    if kind in WEATHER_ROLES and not match(name, others) and len(match(kind, others)) == 1:
        wanted = kind
    with suppress(SpecError):
        if (found := latest.find(wanted, "")) != latest.target:
            return found
    raise InputError(
        f"{latest.file} has no column '{name}', which the model reads; it has {listed(latest.columns)}. Add the "
        "column, or rename one."
    )


def _check_unit(latest: Record, source: str, known: Record, name: str, expected: str | None) -> list[str]:
    """Raise `InputError` if the latest column `source` is not in the unit of the known column `name`.

    That goes by the unit that the file states, against the one `expected`, and by the values at the times that both
    records have. Where those are too few to tell, a note may be returned instead.
    """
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
        if not is_a_revision(ratio):
            raise InputError(
                f"{latest.file}: {source} is {ratio:.3g} times the run's own values for the same dates, so it is in "
                "another unit or from another gauge. Convert the values, or fit a model on this file."
            )
    elif expected and not stated:
        return [f"{latest.file} gives no unit for {source}: taken as {expected}, like the run's."]
    elif stated and not expected:
        return [f"{latest.file} has {source} in {stated}. The run's record states no unit: check that it is the same."]
    return []


def typical_ratio(new: pd.Series, old: pd.Series) -> float:
    """How many times the `old` values the `new` ones are, at the times when both are above 0. It is 1 without any."""
    shared = pd.concat([new, old], axis=1, join="inner").to_numpy(float)
    shared = shared[(shared > 0).all(axis=1)]
    return float(np.median(shared[:, 0] / shared[:, 1])) if len(shared) else 1.0


def is_a_revision(ratio: float) -> bool:
    """Whether new values that are so many times the old could be the same gauge's, in the same unit."""
    return 1 / _REVISED < ratio < _REVISED


def disagreements(latest: Record, known: Record) -> Iterator[Caution]:
    """A caution for each column of a `matched` record that differs much from the known one on their shared steps."""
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
    """The latest record with the `known` one's earlier steps before it, if the two meet or overlap."""
    one_longer = replace(known, times=known.calendar(1))
    count = int(one_longer.rows_at(latest)[0])
    if count <= 0:
        return latest
    shift = latest.times[0] - one_longer.times[count]  # daily files may be stamped at different hours
    return replace(
        latest,
        times=pd.DatetimeIndex((known.times[:count] + shift).append(latest.times)),
        issued=pd.DatetimeIndex((known.issued[:count] + shift).append(latest.issued)),
        observed={name: np.append(known.observed[name][:count], each) for name, each in latest.observed.items()},
    )
