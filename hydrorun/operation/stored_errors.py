"""Error models for a run that has none, from the forecasts that it stores."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hydrorun.evaluation.outcome import PAST_ONLY
from hydrorun.forecasting.uncertainty.cases import Cases
from hydrorun.forecasting.uncertainty.conformal import ConformalUncertainty
from hydrorun.forecasting.uncertainty.error_model import ErrorModel
from hydrorun.forecasting.uncertainty.intervals import Intervals, fewest_samples
from hydrorun.spec.experiment import USUAL_LEVEL
from hydrorun.store.run import StoredRun

_LEAST = fewest_samples(USUAL_LEVEL)
_LEAST_WITH_WEATHER = 3 * _LEAST


def stored_errors(
    run: StoredRun, intervals: Mapping[int, Intervals], until: pd.Timestamp, root: bool
) -> ConformalUncertainty | None:
    """The uncertainty that a run's honest forecasts show, of those due by `until`. None if they are too few.

    A run of format 1 may have `intervals` for each horizon, which are kept. With `root`, errors are taken on the
    square root of the target.
    """
    shaping, held_out = _rows_for_intervals(run, intervals, until) if intervals else _rows_due(run, until)
    column = PAST_ONLY if PAST_ONLY in held_out else "forecast"
    result = ConformalUncertainty(asked_levels=run.config.get("intervals") or ())
    for horizon in run.config["horizons"]:
        shaping_cases, held_out_cases = (_cases(run, rows, horizon, column) for rows in (shaping, held_out))
        if intervals:
            model = ErrorModel.around(intervals[horizon], shaping_cases, held_out_cases)
        elif min(len(shaping_cases.issues), len(held_out_cases.issues)) >= _LEAST:
            model = ErrorModel.fit(shaping_cases, held_out_cases, root)
        else:
            return None
        result.past_only[horizon] = model
        if "weather" in held_out:
            cases = _cases(run, held_out[held_out["weather"]], horizon, "forecast")
            if len(cases.issues) >= _LEAST_WITH_WEATHER:  # until then, the larger errors without weather serve
                model = ErrorModel.fit(cases, cases, root)
            result.with_weather[horizon] = model
    return result


def _in_phases(forecasts: pd.DataFrame, *phases: str) -> pd.DataFrame:
    return forecasts[forecasts["phase"].isin(phases)]


def _rows_due(run: StoredRun, until: pd.Timestamp) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Of the run's forecasts that were due by `until`, those to shape intervals on, and those to scale them on.

    A run with look-ahead has no honest forecasts but its live ones, so those serve for both.
    """
    due = run.forecasts[run.forecasts["valid"] <= until]
    if run.look_ahead:
        return _in_phases(due, "live"), _in_phases(due, "live")
    return _in_phases(due, "train"), _in_phases(due, "validation", "test")


def _rows_for_intervals(
    run: StoredRun, intervals: Mapping[int, Intervals], until: pd.Timestamp
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The two sets of forecasts that become the analogues of a format-1 run's own `intervals`.

    They are those that the intervals were fitted on. With look-ahead, they are the live ones once enough are due.
    """
    validation = _in_phases(run.forecasts, "validation")
    if not run.look_ahead:
        return _in_phases(run.forecasts, "train"), validation
    live, _ = _rows_due(run, until)
    return (live, live) if len(live) >= _LEAST * len(intervals) else (validation, validation)


def _cases(run: StoredRun, rows: pd.DataFrame, horizon: int, column: str) -> Cases:
    """The forecasts in a `column` of some rows of the run's table, at one horizon."""
    rows = rows[rows["horizon"] == horizon]
    valid = pd.DatetimeIndex(run.series["time"]).get_indexer(pd.DatetimeIndex(rows["valid"])).astype(np.int64)
    return Cases(run.series["observed"].to_numpy(), valid - horizon, rows[column].to_numpy(), horizon)
