"""The data of the hydrograph that opens a run's page. formats/templates/hydrograph.js draws it."""

from base64 import b64encode
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.reporting.drawing import style
from hydrorun.reporting.run.peaks import flood_span
from hydrorun.reporting.run.time_figures import forecast_at, widest_interval
from hydrorun.reporting.wording import quantity
from hydrorun.stations.step import Step
from hydrorun.store.run import StoredRun

_RAIN = "#2B8CC4"
"""The rain's colour. It is darker than in the figures, as it colours text here too."""
_FLOAT32, _INT32 = "<f4", "<i4"
"""NumPy's names for the contents of a browser's Float32Array and Int32Array."""


def _packed(values: Any, dtype: str) -> str:
    """Numbers as the bytes of a browser's typed array, in base 64, which takes half the room of numbers in text.

    One that is too large for the `dtype` becomes the largest that it holds. NaN stays.
    """
    with np.errstate(over="ignore"):
        array = np.nan_to_num(np.asarray(values).astype(dtype), nan=np.nan)
    return b64encode(array.tobytes()).decode("ascii")


def _series(label: str, colour: str, values: Any, width: float = 1.1) -> dict[str, Any]:
    """One line of the hydrograph as the script reads it. `width` is in pixels."""
    return {"label": label, "colour": colour, "width": width, "values": _packed(values, _FLOAT32)}


def _horizon(run: StoredRun, horizon: int, times: pd.Series) -> dict[str, Any]:
    """One horizon as the script reads it: its label, and its forecasts and their widest interval at these times."""
    lines = [
        _series(line.label, line.colour, forecast_at(run, line.phase, horizon, times))
        for line in style.forecast_lines(run)
    ]
    lower = upper = None
    if interval := widest_interval(run, horizon, times):
        lower = _series(interval.label, style.COLOURS["model"], interval.lower)
        upper = _series(interval.label, style.COLOURS["model"], interval.upper)
    return {"label": style.lead(run, horizon), "lines": lines, "lower": lower, "upper": upper}


def _time_letters(step: Step) -> int:
    """How many letters of a time in ISO form tell these steps apart."""
    if step.months and step.parts == 1:
        return len("2001-01")
    if step.whole_days:
        return len("2001-01-31")
    return len("2001-01-31T06:30")


def zoomable_hydrograph(run: StoredRun) -> dict[str, Any]:
    """What the script draws: the test period at every step, with the forecasts of up to three horizons."""
    series = run.test_series
    times = series["time"]
    observed = series["observed"].to_numpy()
    seconds_since_1970 = (times.iloc[0] - pd.Timestamp("1970-01-01").as_unit("s")) / pd.Timedelta(seconds=1)
    return {
        "start": seconds_since_1970 * 1000,
        "minutes": _packed((times - times.iloc[0]) // pd.Timedelta(minutes=1), _INT32),
        "letters": _time_letters(run.step),
        "figures": 4 if run.kind.is_flow else 7,  # a level needs more, as its datum may be high
        "quantity": quantity(run.facts.target),
        "allows_log": bool(run.kind.is_flow and (observed > 0).any()),
        "observed": _series("Observed", style.OBSERVED, observed, width=1.5),
        "rain": _series(quantity(run.facts.rain), _RAIN, series["rain"]) if run.facts.rain else None,
        "horizons": [_horizon(run, horizon, times) for horizon in style.shown_horizons(run)],
        "peak": int(np.nanargmax(observed)),
        "flood_steps": 3 * flood_span(run.step),
    }
