"""Generated records."""

import numpy as np
import pandas as pd

from hydrorun.spec.data import MackeyGlassSpec
from hydrorun.stations.columns import DIMENSIONLESS, Column
from hydrorun.stations.record import Array, Record, Source
from hydrorun.stations.step import Step

_SUBSTEPS = 10
"""Steps of the integration in one unit of time."""
_START = pd.Timestamp("2000-01-01")


def mackey_glass(count: int, tau: int = 17, start: float = 1.2) -> Array:
    """x(0), x(1), ... for dx/dt = 0.2 x(t−τ) / (1 + x(t−τ)^10) − 0.1 x(t), with x = 0 before t = 0.

    Fourth-order Runge–Kutta at a step of 0.1. The delayed value at a half step is interpolated by a cubic.
    """

    def slope(now: float, delayed: float) -> float:
        return 0.2 * delayed / (1 + delayed**10) - 0.1 * now

    h = 1 / _SUBSTEPS
    delay = tau * _SUBSTEPS
    x = [start]
    middles: list[float] = []  # x halfway through each step
    for i in range((count - 1) * _SUBSTEPS):
        first, middle, last = (x[i - delay], middles[i - delay], x[i - delay + 1]) if i >= delay else (0.0, 0.0, 0.0)
        k1 = slope(x[i], first)
        k2 = slope(x[i] + h / 2 * k1, middle)
        k3 = slope(x[i] + h / 2 * k2, middle)
        k4 = slope(x[i] + h * k3, last)
        x.append(x[i] + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4))
        middles.append((x[i] + x[i + 1]) / 2 + h / 8 * (k1 - slope(x[i + 1], last)))
    return np.array(x[::_SUBSTEPS])


def generate(spec: MackeyGlassSpec) -> Record:
    """An hourly record of `x`, in which t counts the hours since the year 2000 began."""
    values = mackey_glass(spec.first + spec.length, spec.tau, spec.x0)[spec.first :]
    step = Step.parse("hourly")
    times = step.grid(_START + pd.Timedelta(hours=spec.first), spec.length)
    text = pd.DataFrame({"date": times, "x": values}).to_csv(index=False, lineterminator="\n")
    source = Source(f"{spec.type}.csv", text.encode())
    return Record(
        step, times, times, {"x": Column("x", unit=DIMENSIONLESS)}, {"x": values}, target="x", sources=(source,)
    )
