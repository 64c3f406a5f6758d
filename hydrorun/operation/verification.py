"""Setting a gauge's issued forecasts against what came."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.forecasting.uncertainty.distribution import CHANCE
from hydrorun.operation.log import Log
from hydrorun.operation.matching import is_a_revision, typical_ratio
from hydrorun.scoring.chances import alarms, brier
from hydrorun.scoring.metrics import Sample, score
from hydrorun.spec.operation import Threshold
from hydrorun.stations.record import Record

_METRICS = ("RMSE", "MAE", "PBIAS", "NSE", "Gbench")


def with_outcomes(log: Log, newest: Record | None, known: Record) -> pd.DataFrame:
    """The log's forecasts with what was `observed`, and whether each is `counted`: of several for one time, the first.

    `withdrawn` marks those whose time had a reading that has since been taken back.
    """
    table = log.forecasts.copy()
    valid, issued = (_labels(table[name], known) for name in ("valid", "issued"))
    logged = _by_label(pd.Series(log.observed, dtype=float), known)
    readings = _readings(log, logged, newest, known)
    table["observed"] = readings.reindex(valid).to_numpy()
    table["persistence"] = _persistence(table["persistence"], issued, readings, logged)
    table["counted"] = ~table.duplicated(["replay", "issued", "horizon"])
    table["withdrawn"] = valid.isin(readings.index[readings.isna()])
    return table


def _labels(times: Any, known: Record) -> pd.DatetimeIndex:
    """Times as they are matched for the gauge of a `known` record. Days match at any hour."""
    index = pd.DatetimeIndex(times).as_unit("s")
    return index.normalize() if known.step.whole_days else index


def _by_label(series: pd.Series, known: Record) -> pd.Series:
    """A series by time, under the labels of those times. Of two with one label, the first counts."""
    series = series.set_axis(_labels(series.index, known))
    return series[~series.index.duplicated()]


def _readings(log: Log, logged: pd.Series, newest: Record | None, known: Record) -> pd.Series:
    """Each reading as it now stands, in order of time: NaN for one that was withdrawn.

    The latest word on a time counts, even if it is a blank. From the latest, they are: the `newest` record, the run's
    log, its `known` record, and the logs of older runs.
    """
    own = _by_label(pd.Series(known.observed[known.target], known.times), known)
    in_log = logged.mask(logged.index.isin(_labels(list(log.withdrawn), known)))
    is_inherited = in_log.index.isin(_labels(list(log.inherited), known))
    sources = [in_log[~is_inherited], own, in_log[is_inherited]]
    if newest is not None:
        new = _by_label(pd.Series(newest.observed[newest.target], newest.times), known)
        _require_same_unit(new, logged, newest)
        is_the_runs_gap = new.isna() & new.index.isin(own.index[own.isna()])  # its past is the run's own record
        sources.insert(0, new[~is_the_runs_gap])
    readings = _by_label(pd.concat(sources), known).sort_index()
    return readings[readings.notna() | readings.index.isin(logged.index.union(own.dropna().index))]


def _persistence(then: pd.Series, issued: pd.DatetimeIndex, readings: pd.Series, logged: pd.Series) -> pd.Series:
    """The last value at each issue time, as it was known `then`.

    Where that was later withdrawn, or corrected by more than a revision, it is the last of the `readings` that stands.
    """
    at_issue = pd.Series(readings.reindex(issued).to_numpy(), then.index)
    standing = pd.Series(readings.ffill().reindex(issued, method="ffill").to_numpy(), then.index)
    is_withdrawn = readings.isna().reindex(issued, method="ffill", fill_value=False).to_numpy()
    ratios = (then / at_issue).where((then > 0) & (at_issue > 0), 1.0)
    is_corrected = issued.isin(logged.index) & ~ratios.map(is_a_revision)
    return then.mask(is_withdrawn | is_corrected, standing).fillna(at_issue)


def _require_same_unit(new: pd.Series, logged: pd.Series, newest: Record) -> None:
    """Raise `InputError` if the `new` values, those of `newest`, are not in the unit of the `logged` ones."""
    if not is_a_revision(ratio := typical_ratio(new, logged)):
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
