"""The data of the hydrograph that opens a run's page. formats/templates/hydrograph.js draws it."""

from base64 import b64encode
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.reporting.drawing import style
from hydrorun.reporting.run.peaks import flood_span
from hydrorun.reporting.run.time_figures import forecast_at
from hydrorun.reporting.wording import honest_phase, quantity
from hydrorun.spec.experiment import percent
from hydrorun.store.run import StoredRun

_RAIN = "#2B8CC4"
"""Darker than in the figures, as it colours text here too."""


def _packed(values: Any, kind: str) -> str:
    """As a browser's typed array holds them, which takes half the room of numbers in text."""
    with np.errstate(over="ignore"):
        return b64encode(np.nan_to_num(np.asarray(values).astype(kind), nan=np.nan).tobytes()).decode("ascii")


def _series(label: str, colour: str, values: Any, width: float = 1.1) -> dict[str, Any]:
    return {"label": label, "colour": colour, "width": width, "values": _packed(values, "<f4")}


def _horizon(run: StoredRun, horizon: int, times: pd.Series) -> dict[str, Any]:
    lines = [
        _series(label, colour, forecast_at(run, phase, horizon, times))
        for phase, label, colour in style.forecast_lines(run)
    ]
    bounds: dict[str, Any] = {"lower": None, "upper": None}
    if run.intervals is not None:
        level = percent(run.intervals["level"].max())
        for side in bounds:
            values = forecast_at(run, honest_phase(run), horizon, times, side + level)
            bounds[side] = _series(f"{level}% interval", style.COLOURS["model"], values)
    return {"label": style.lead(run, horizon), "lines": lines, **bounds}


def zoomable_hydrograph(run: StoredRun) -> dict[str, Any]:
    """The test period at every step, with the forecasts of up to three horizons."""
    series = run.test_series
    times, observed, step = series["time"], series["observed"].to_numpy(), run.step
    return {
        "start": (times.iloc[0] - pd.Timestamp(0).as_unit("s")) / pd.Timedelta(seconds=1) * 1000,
        "minutes": _packed((times - times.iloc[0]) // pd.Timedelta(minutes=1), "<i4"),
        "letters": 7 if step.months and step.parts == 1 else 10 if step.whole_days else 16,  # of a time in ISO form
        "figures": 4 if run.kind.is_flow else 7,
        "quantity": quantity(run.facts.target),
        "allows_log": bool(run.kind.is_flow and (observed > 0).any()),
        "observed": _series("Observed", style.OBSERVED, observed, 1.5),
        "rain": _series(quantity(run.facts.rain), _RAIN, series["rain"]) if run.facts.rain else None,
        "horizons": [_horizon(run, horizon, times) for horizon in style.shown_horizons(run)],
        "peak": int(np.nanargmax(observed)),
        "flood_steps": 3 * flood_span(step),
    }
