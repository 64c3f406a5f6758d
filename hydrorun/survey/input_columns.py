"""Which of a record's columns `init` gives to the model, and why it leaves the others out."""

import numpy as np

from hydrorun.core.wording import listed
from hydrorun.stations.columns import is_label, suggests
from hydrorun.stations.processing.counters import is_counter, is_running_total
from hydrorun.stations.processing.gaps import unbroken
from hydrorun.stations.processing.shifted import holds_later_values
from hydrorun.stations.processing.suspects import outliers
from hydrorun.stations.record import Record
from hydrorun.stations.step import iso

_SAMPLE_STEPS = 4
"""A sample is taken to need so many steps without a gap."""
_MOST_COLUMNS = 8
"""With the target."""
_COMPLETE = 0.8
"""In each third of the target's samples, a column must have values for this share of them."""
_CLOSED_DAYS = 60
_CLOSED_STEPS = 6
"""A column that stopped so many days and steps before the target is taken to have closed."""
_LEAST_FROM_A_START = 100
"""A later start is advised only if it leaves so many samples."""


def gives_a_sample(record: Record, name: str) -> np.ndarray:
    """For each step, whether the column `name` has the unbroken values up to it that a sample needs."""
    return unbroken(record.observed[name], _SAMPLE_STEPS)


def choose_columns(record: Record, training: int, is_short: bool, notes: list[str]) -> list[str]:
    """The target, then the series that look sound in the first `training` steps and would cost it few samples.

    A record that `is_short` keeps only the series of a known kind, or of another gauge. What is left out, and what
    ends early, is added to `notes`.
    """
    left_out = {}
    sound = []
    for name in record.observed:
        if name == record.target:
            continue
        if is_counter(record.observed[name][:training]):
            left_out[name] = "it only counts the rows or the time"
        elif is_label(name):
            continue
        elif reason := _reason_to_leave_out(record, name, training, is_short):
            left_out[name] = reason
        else:
            sound.append(name)
    # Known kinds come first, and plain series before their daily extremes.
    sound.sort(key=lambda name: (record.columns[name].kind is None, suggests(name, "variant")))
    kept = sound[: _MOST_COLUMNS - 1]
    left_out |= dict.fromkeys(sound[len(kept) :], "there are enough")
    left_out |= {name: "unreadable; see hydrorun inspect" for name in record.faults if record.columns[name].kind}
    if left_out:
        notes.append(f"Left out: {listed(f'{name} ({reason})' for name, reason in left_out.items())}.")
    for name in kept:
        early_by = _last_step(record, record.target) - _last_step(record, name)
        if early_by > 0:
            notes.append(
                f"{name} ends {record.step.span(early_by)} before {record.target}. A forecast needs both up to its "
                f"issue time; if {name} always comes late, remove it from the spec."
            )
    return [record.target, *kept]


def _reason_to_leave_out(record: Record, name: str, training: int, is_short: bool) -> str | None:
    """Why the column `name` is unfit to be an input, if it is. Only its first `training` values are judged."""
    values = record.observed[name][:training]
    absurd = [f"{values[step]:.10g} on {iso(record.times[step])}" for step in outliers(values)]
    if absurd:
        return f"it is {listed(absurd, most=3)}; mend that, or set data.missing"
    if _has_closed(record, name):
        return f"it ends at {iso(record.times[_last_step(record, name)])}"
    if _has_many_gaps(record, name):
        return _late_start(record, name) or "too many gaps"
    if record.columns[name].total and is_running_total(values):
        return "it is a running total"
    later = holds_later_values(record, name, training)
    if later is not None:
        return f"it seems to hold later values: {later}"
    if len(np.unique(values[np.isfinite(values)])) <= 2:
        return "nearly constant"
    if suggests(name, "simulated"):
        return "simulated"
    if is_short and not record.columns[name].kind and not suggests(name, "elsewhere"):
        return "the record is short"
    return None


def _last_step(record: Record, name: str) -> int:
    """The last step at which a column has a value; 0 if it has none."""
    return int(np.flatnonzero(np.isfinite(record.observed[name])).max(initial=0))


def _has_closed(record: Record, name: str) -> bool:
    """Whether a column ends so long before the target that no more of it is to be expected."""
    end = _last_step(record, name)
    target_end = _last_step(record, record.target)
    days = (record.times[target_end] - record.times[end]).days
    return target_end - end >= _CLOSED_STEPS and days >= _CLOSED_DAYS


def _has_many_gaps(record: Record, name: str, first: int = 0) -> bool:
    """Whether a column's gaps would cost too many of any third of the samples, from the step `first` on."""
    thirds = np.array_split(_samples_from(record, first), 3)
    is_whole = gives_a_sample(record, name)
    return any(is_whole[steps].mean() < _COMPLETE for steps in thirds)


def _samples_from(record: Record, first: int) -> np.ndarray:
    """The steps at which the target would give a sample, if the record began at the step `first`."""
    steps = np.flatnonzero(gives_a_sample(record, record.target))
    return steps[steps >= first + _SAMPLE_STEPS - 1]


def _late_start(record: Record, name: str) -> str | None:
    """Words on a column whose only fault is that it starts late, with the remedy if enough would remain. Else None."""
    first = int(np.isfinite(record.observed[name]).argmax())
    start = iso(record.times[first])
    if len(_samples_from(record, first)) < _LEAST_FROM_A_START:
        return f"it starts only on {start}" if first else None
    if _has_many_gaps(record, name, first):
        return None
    return f"it starts only on {start}; to use it, drop the time before with --set data.start={start}"
