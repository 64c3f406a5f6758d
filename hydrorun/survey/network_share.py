"""How much of a forecast `init` leaves to the pretrained network, which reads only flow, rain and temperature."""

from typing import NamedTuple

import numpy as np

from hydrorun.core.arrays import Array, at
from hydrorun.network.registry import RECOMMENDED
from hydrorun.network.units import unit_fault
from hydrorun.stations.record import Record
from hydrorun.stations.roles import column_for

_LEAST_FOR_COMMITTEE = 1500
"""Training samples. With fewer, a committee adds nothing to the network."""
_LEAST_MEMORY = 0.25
"""The correlation of one day with the next. Under this, the series is no river's."""
_SHARES = {0.1: 0.7, 0.3: 0.4}
"""The network's share, while the other columns remove less than so much of a regression's squared error."""
_LAGS = 3
_BLOCKS = 5
_RIDGE = 0.01


class NetworkShare(NamedTuple):
    share: float
    """0 for none, and 1 for the network alone."""
    rain: str | None = None
    temp: str | None = None
    note: str | None = None


def network_share(record: Record, columns: list[str], horizons: list[int], before: int, samples: int) -> NetworkShare:
    """Judged on the first `before` steps, of which `samples` can be trained on."""
    flow = record.observed[record.target][:before]
    may_reach_zero = not record.kind_of(record.target, slice(before)).is_flow and 2 * np.nanmin(flow) < np.nanmax(flow)
    if record.columns[record.target].kind in ("rain", "temp") or may_reach_zero:
        return NetworkShare(0)
    if RECOMMENDED.record_fault(record, horizons, before):
        can_forecast = not RECOMMENDED.record_fault(record, horizons, len(record))  # though too short to be tested
        advice = f"hydrorun forecast {record.file} will probably do better than this spec."
        return NetworkShare(0, note=advice if can_forecast else None)
    if not _memory(flow) >= _LEAST_MEMORY:
        return NetworkShare(0)
    rain, temp = (column_for(kind, record, columns) for kind in ("rain", "temp"))
    for kind, name in (("rain", rain), ("temp", temp)):
        if name and (fault := unit_fault(record, kind, name, before)):
            return NetworkShare(0, note=f"The forecasts would probably be better with the pretrained network: {fault}")
    read = [name for name in (record.target, rain, temp) if name]
    gain = _gain(record, read, columns, horizons, before) if len(columns) > len(read) else 0.0
    share = next((share for most, share in _SHARES.items() if gain < most), 0)
    if share == max(_SHARES.values()) and samples < _LEAST_FOR_COMMITTEE:
        share = 1
    return NetworkShare(share, rain, temp)


def _memory(flow: Array) -> float:
    pairs = np.sqrt(np.stack([flow[:-1], flow[1:]]).clip(min=0))
    pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
    return float(np.corrcoef(pairs)[0, 1]) if pairs.size and pairs.std(axis=1).all() else 0.0


def _gain(record: Record, few: list[str], every: list[str], horizons: list[int], before: int) -> float:
    """The share of a regression's squared error that `every` column removes, against a `few`; the horizons' mean."""
    steps = np.arange(before)[:, None]
    roots = {name: np.sign(values := record.observed[name][:before]) * np.sqrt(np.abs(values)) for name in every}
    lagged = {name: at(values, steps - np.arange(_LAGS)) for name, values in roots.items()}
    changes = at(roots[record.target], steps + horizons) - roots[record.target][:, None]
    rows = np.isfinite(np.hstack([changes, *lagged.values()])).all(axis=1)
    if rows.sum() < 10 * _BLOCKS:
        return 0.0
    without, with_all = (
        _held_out_error(np.hstack([lagged[name] for name in names])[rows], changes[rows]) for names in (few, every)
    )
    return float(np.mean(1 - with_all / without.clip(min=1e-300)))


def _held_out_error(inputs: Array, targets: Array) -> Array:
    """For each target, that of a ridge regression on each block of rows, when it is fitted on the rest."""
    standard = (inputs - inputs.mean(axis=0)) / inputs.std(axis=0).clip(min=1e-300)
    inputs, total = np.column_stack([standard, np.ones(len(inputs))]), np.zeros(targets.shape[1])
    for block in np.array_split(np.arange(len(inputs)), _BLOCKS):
        rest, wanted = np.delete(inputs, block, axis=0), np.delete(targets, block, axis=0)
        penalty = _RIDGE * np.sqrt(len(rest)) * np.eye(rest.shape[1])
        slopes = np.linalg.solve(rest.T @ rest + penalty, rest.T @ wanted)
        total += ((inputs[block] @ slopes - targets[block]) ** 2).sum(axis=0)
    return total
