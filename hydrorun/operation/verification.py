"""Setting a gauge's issued forecasts against what came."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.forecasting.uncertainty.distribution import CHANCE
from hydrorun.operation.log import Log
from hydrorun.operation.matching import is_a_revision
from hydrorun.scoring.chances import alarms, brier
from hydrorun.scoring.metrics import Sample, score
from hydrorun.spec.operation import Threshold
from hydrorun.stations.record import Record

_METRICS = ("RMSE", "MAE", "PBIAS", "NSE", "Gbench")


def with_outcomes(log: Log, newest: Record | None, known: Record) -> pd.DataFrame:
    """The log's forecasts with what was `observed`, and whether each is `counted`: of several for one time, the first.

    An observation comes from the `newest` record if that has it, else from the log, else from the run's own record.
    """
    table, whole_days = log.forecasts.copy(), known.step.whole_days
    sources = [pd.Series(log.observed, dtype=float), pd.Series(known.observed[known.target], known.times)]
    if newest is not None:
        sources.insert(0, pd.Series(newest.observed[newest.target], newest.times))

    def labels(times: Any) -> pd.DatetimeIndex:
        """Times as they are matched. Days match at any hour."""
        index = pd.DatetimeIndex(times).as_unit("s")
        return index.normalize() if whole_days else index

    sources = [each.set_axis(labels(each.index)) for each in sources]
    if newest is not None:
        _require_same_unit(sources[0], sources[1], newest)
    observed = pd.concat(sources).dropna()
    observed = observed[~observed.index.duplicated()]
    table["observed"] = observed.reindex(labels(table["valid"])).to_numpy()
    table["persistence"] = table["persistence"].fillna(pd.Series(observed.reindex(labels(table["issued"])).to_numpy()))
    table["counted"] = ~table.duplicated(["replay", "issued", "horizon"])
    return table


def _require_same_unit(new: pd.Series, logged: pd.Series, newest: Record) -> None:
    """Raise `InputError` if the `new` values, those of `newest`, are not in the unit of the `logged` ones."""
    shared = pd.concat([new, logged[~logged.index.duplicated()]], axis=1, join="inner").to_numpy()
    shared = shared[(shared > 0).all(axis=1)]
    ratio = float(np.median(shared[:, 0] / shared[:, 1])) if len(shared) else 1.0
    if not is_a_revision(ratio):
        raise InputError(
            f"{newest.file}: {newest.target} is {ratio:.3g} times the values that the forecasts were issued from, so "
            "it is in another unit or from another gauge. Convert the values."
        )


def score_rows(table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """The scores of a table from `with_outcomes`: a row for each horizon, of issued and of replayed forecasts."""
    levels = [found[1] for name in table.columns if (found := re.fullmatch("lower(.+)", name))]
    for (is_replay, horizon), group in table[table["counted"]].groupby(["replay", "horizon"]):
        due = group.dropna(subset="observed")
        row = _label(is_replay, horizon) | {"n": len(due), "unobserved": len(group) - len(due)}
        observed, forecast, persistence = (
            due[name].to_numpy(float) for name in ("observed", "forecast", "persistence")
        )
        values, _ = score(Sample(observed, forecast, persistence))
        row |= {name: values[name] for name in _METRICS}
        for level in levels:
            bounded = due.dropna(subset=f"lower{level}")
            inside = bounded["observed"].between(bounded[f"lower{level}"], bounded[f"upper{level}"])
            row[f"coverage{level}"] = inside.mean() if len(bounded) else np.nan
        yield row


def chance_rows(table: pd.DataFrame, log: Log) -> Iterator[dict[str, Any]]:
    """The scores of the chances in a table from `with_outcomes`: a row for each threshold, kind and horizon.

    A threshold whose value has changed is scored at each value, on the forecasts that were issued with it.
    """
    entries: dict[tuple[str, Threshold], list[int]] = {}
    for number, thresholds in enumerate(log.thresholds):
        for pair in thresholds.items():
            entries.setdefault(pair, []).append(number)
    for (name, threshold), numbers in entries.items():
        rows = table[table["entry"].isin(numbers)].drop_duplicates(["replay", "issued", "horizon"])
        for (is_replay, horizon), due in rows.dropna(subset=["observed", CHANCE + name]).groupby(["replay", "horizon"]):
            chances, happened = due[CHANCE + name].to_numpy(float), threshold.is_passed_by(due["observed"].to_numpy())
            yield (
                _label(is_replay, horizon)
                | {"threshold": name, "side": threshold.side, "value": threshold.value}
                | {"n": len(due), "events": int(happened.sum())}
                | alarms(chances, happened)
                | {"Brier": brier(chances, happened)}
            )


def _label(is_replay: Any, horizon: Any) -> dict[str, Any]:
    """The first cells of a row of scores."""
    return {"kind": "replayed" if is_replay else "issued", "horizon": int(horizon)}
