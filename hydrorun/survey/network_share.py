"""How much of a forecast `init` leaves to the pretrained network, which reads only the flow and some weather."""

from dataclasses import dataclass, field

import numpy as np

from hydrorun.core.arrays import Array, at
from hydrorun.network.design import Design
from hydrorun.network.registry import RECOMMENDED
from hydrorun.network.units import unit_fault
from hydrorun.stations.columns import may_be_flow_or_level
from hydrorun.stations.record import Record
from hydrorun.stations.roles import column_for
from hydrorun.survey.schedule import paired_correlation

_LEAST_FOR_COMMITTEE = 1500
"""Training samples. With fewer, a committee adds nothing to the network."""
_LEAST_MEMORY = 0.25
"""The least correlation of one day with the next. Under this, the series is no river's."""
_FULL_SHARE = 0.7
_SMALL_GAIN = 0.1
"""The network has its full share while the other columns remove less than this of a regression's squared error."""
_REDUCED_SHARE = 0.4
_LARGE_GAIN = 0.3
"""It has the reduced share while they remove less than this, and from there on none."""
_LAGS = 3
_BLOCKS = 5
_RIDGE = 0.01
"""The regression that measures that gain reads so many lags, is cross-validated in so many blocks, with this ridge."""
_LEAST_ROWS = 10 * _BLOCKS


@dataclass(frozen=True)
class NetworkShare:
    """The part that a pretrained network is to have in a spec's forecasts."""

    design: Design
    share: float = 0
    """0 for none, and 1 for the network alone."""
    columns: dict[str, str] = field(default_factory=dict)
    """The column that has each of the design's weather roles. A role that no column has is absent."""
    note: str | None = None
    """What the user should be told of a network that was left out."""

    @property
    def is_alone(self) -> bool:
        return self.share == 1


def network_share(record: Record, columns: list[str], horizons: list[int], before: int, samples: int) -> NetworkShare:
    """The share of the recommended network in forecasts of these `horizons`, beside a model that reads the `columns`.

    It is judged on the first `before` steps of the record, of which `samples` can be trained on.
    """
    design = RECOMMENDED
    if not _is_like_a_river(record, before):
        return NetworkShare(design)
    if design.record_fault(record, horizons, before):
        if design.record_fault(record, horizons, len(record)):
            return NetworkShare(design)
        # The record is long enough to be forecast, though too short to be tested.
        return NetworkShare(design, note=f"hydrorun forecast {record.file} will probably do better than this spec.")
    if not _memory(record.observed[record.target][:before]) >= _LEAST_MEMORY:  # NaN fails too
        return NetworkShare(design)

    weather = {}
    for role in design.roles:
        name = column_for(role, record, columns)
        if not name:
            continue
        if fault := unit_fault(record, role, name, before):
            note = f"The forecasts would probably be better with the pretrained network: {fault}"
            return NetworkShare(design, note=note)
        weather[role] = name
    read = [record.target, *weather.values()]
    gain = _gain(record, read, columns, horizons, before) if len(columns) > len(read) else 0.0
    return NetworkShare(design, _share(gain, samples), weather)


def _is_like_a_river(record: Record, before: int) -> bool:
    """Whether the target, in its first `before` steps, is a flow or else a series that stays well above 0."""
    values = record.observed[record.target][:before]
    is_flow = record.kind_of(record.target, slice(before)).is_flow
    may_reach_zero = not is_flow and 2 * np.nanmin(values) < np.nanmax(values)
    return may_be_flow_or_level(record.columns[record.target]) and not may_reach_zero


def _share(gain: float, samples: int) -> float:
    """The network's share, from the `gain` of the columns that it cannot read and the number of training `samples`."""
    if gain < _SMALL_GAIN:
        return 1 if samples < _LEAST_FOR_COMMITTEE else _FULL_SHARE
    if gain < _LARGE_GAIN:
        return _REDUCED_SHARE
    return 0


def _memory(flow: Array) -> float:
    """The correlation of the square root of the flow with that of the step before."""
    roots = np.sqrt(flow.clip(min=0))
    return paired_correlation(roots[:-1], roots[1:])


def _gain(record: Record, few: list[str], every: list[str], horizons: list[int], before: int) -> float:
    """The share of a regression's squared error that goes when it reads `every` column and not just a `few`.

    The regression forecasts the change in the target's square root, in the first `before` steps. The share is the
    mean over the `horizons`, and 0 if there are too few samples to tell.
    """
    steps = np.arange(before)[:, None]
    roots = {name: _signed_root(record.observed[name][:before]) for name in every}
    lagged = {name: at(values, steps - np.arange(_LAGS)) for name, values in roots.items()}
    changes = at(roots[record.target], steps + horizons) - roots[record.target][:, None]
    rows = np.isfinite(np.hstack([changes, *lagged.values()])).all(axis=1)
    if rows.sum() < _LEAST_ROWS:
        return 0.0

    def error_with(names: list[str]) -> Array:
        return _held_out_error(np.hstack([lagged[name] for name in names])[rows], changes[rows])

    return float(np.mean(1 - error_with(every) / error_with(few).clip(min=1e-300)))


def _signed_root(values: Array) -> Array:
    """The square root of each value's size, with the value's sign."""
    return np.sign(values) * np.sqrt(np.abs(values))


def _held_out_error(inputs: Array, targets: Array) -> Array:
    """For each target, the summed squared error of a ridge regression on each block of rows, fitted on the rest."""
    standard = (inputs - inputs.mean(axis=0)) / inputs.std(axis=0).clip(min=1e-300)
    inputs = np.column_stack([standard, np.ones(len(inputs))])
    total = np.zeros(targets.shape[1])
    for block in np.array_split(np.arange(len(inputs)), _BLOCKS):
        other_inputs = np.delete(inputs, block, axis=0)
        other_targets = np.delete(targets, block, axis=0)
        penalty = _RIDGE * np.sqrt(len(other_inputs)) * np.eye(other_inputs.shape[1])
        slopes = np.linalg.solve(other_inputs.T @ other_inputs + penalty, other_inputs.T @ other_targets)
        total += ((inputs[block] @ slopes - targets[block]) ** 2).sum(axis=0)
    return total
