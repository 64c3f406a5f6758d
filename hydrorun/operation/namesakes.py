"""Whether runs of one name are of one gauge, and names that tell apart those that are not."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.operation.matching import is_a_revision, typical_ratio
from hydrorun.spec.frames import is_temporary
from hydrorun.stations.columns import same_unit
from hydrorun.store.run import StoredRun

_LEAST_SHARED = 20
"""Two records are compared only if they share so many steps."""
_IN_STEP = 0.98
"""One gauge's records rise and fall together at this share of their steps, whatever their unit, datum or rating."""
_CLOSE = 0.1
"""Records that differ by less than this share of their spread, on average, may be a revision of one another."""
_NEW_DATUM = 0.3
"""Levels that have all moved by more than this share of their spread are on another datum."""


@dataclass(frozen=True)
class Likeness:
    """What two runs' records say on whether they are of one gauge."""

    is_one_gauge: bool
    doubt: str = ""
    """Why runs that count as one gauge may yet be two, in words that follow "though"."""
    change: str = ""
    """Why the older run's forecasts cannot be set against the newer one's values, in words that follow "they"."""


def likeness(older: StoredRun, newer: StoredRun) -> Likeness:
    """Compare two runs of one name. They count as one gauge unless their records disagree on shared dates."""
    old, new = older.facts, newer.facts
    is_one_source = (old.data[0].sha256, old.target.name) == (new.data[0].sha256, new.target.name)
    if old.step != new.step:
        doubt = "" if is_one_source else "that has another step"
        return Likeness(True, doubt, f"are {old.step.name}, and not {new.step.name}")
    units = old.target.unit, new.target.unit
    is_converted = bool(units[0] and units[1] and not same_unit(units[0], units[1]))
    found = Likeness(True)
    if not is_one_source:
        try:
            found = compare_records(_observed(older), _observed(newer), is_converted, newer.kind.is_flow)
        except InputError:
            found = Likeness(True, "the record of one of them is damaged")
    if is_converted:
        found = replace(found, change=f"are in {units[0]}, and not {units[1]}")
    if old.target.kind and new.target.kind and old.target.kind != new.target.kind:
        change = f"are of {old.target.name}, and not {new.target.name}"
        found = replace(found, doubt=f"that forecasts {new.target.name}", change=change)
    if old.station_file != new.station_file:
        found = replace(found, doubt="that has another file")
    return found


def _observed(run: StoredRun) -> pd.Series:
    """A run's target by time. Days match at any hour."""
    times = pd.DatetimeIndex(run.series["time"])
    return run.series["observed"].set_axis(times.normalize() if run.step.whole_days else times)


def compare_records(old: pd.Series, new: pd.Series, is_converted: bool, is_flow: bool) -> Likeness:
    """The likeness of two series by time. `is_converted` says whether they state different units."""
    shared = pd.concat([old, new], axis=1, join="inner").dropna().to_numpy(float)
    if len(shared) < _LEAST_SHARED:
        return Likeness(True, "their records share too few dates to be compared")
    ratio = typical_ratio(new, old)
    before, after = shared[:, 0] * (ratio if is_converted else 1), shared[:, 1]
    spread = min(np.abs(each - np.median(each)).mean() for each in (before, after))
    together = np.diff(before) * np.diff(after)
    if (together > 0).sum() < _IN_STEP * np.count_nonzero(together):
        is_close = np.abs(after - before).mean() <= _CLOSE * spread
        return Likeness(True, "their records differ a little") if is_close else Likeness(False)
    if not is_a_revision(ratio):
        doubt = "" if is_converted else f"that has values {ratio:.3g} times as large"
        return Likeness(True, doubt, "are in another unit")
    if not is_flow and abs(np.median(after - before)) > _NEW_DATUM * spread:
        return Likeness(True, change="are on another datum")
    return Likeness(True)


def told_apart(name: str, paths: Sequence[Path]) -> list[str]:
    """A name of its own for the gauge at each of the `paths`: "daily (north)" for north/daily.csv, beside south's."""
    wholes = [path.resolve().parts for path in paths]
    shared = len(os.path.commonprefix(wholes))  # noqa: RUF071 (it compares whole parts here, on any drives)
    places = [parts[shared:] for parts in wholes]
    for depth in range(1, max(map(len, places)) + 1):
        labels = ["/".join(place[:depth]) for place in places]
        if len(set(labels)) == len(paths) and not any(map(is_temporary, paths)):
            return [f"{name} ({label})" for label in labels]
    return [f"{name} ({number})" for number in range(1, len(paths) + 1)]
