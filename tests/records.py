"""Made-up and bundled records. Unlike `helpers`, this imports no torch."""

from pathlib import Path

import numpy as np
import pandas as pd

from hydrorun.spec.data import DataSpec
from hydrorun.stations.columns import describe
from hydrorun.stations.loading import load_record
from hydrorun.stations.record import Record, Source
from hydrorun.stations.step import Step

ROOT = Path(__file__).parent.parent
FULDA = ROOT / "data" / "fulda.csv"
FIXTURES = Path(__file__).parent / "fixtures"


def river(steps=600, freq="D", seed=0):
    """A linear reservoir fed by seasonal showers, which reach the gauge one step later."""
    rng = np.random.default_rng(seed)
    dates = pd.date_range("2001-01-01", periods=steps, freq=freq)
    wet = 0.35 + 0.2 * np.cos(2 * np.pi * dates.day_of_year.to_numpy() / 365)
    rain = np.round(rng.exponential(6, steps) * (rng.random(steps) < wet), 1)
    flow = np.full(steps, 5.0)
    for t in range(1, steps):
        flow[t] = 0.2 + 0.8 * flow[t - 1] + 0.3 * rain[t - 1] + 0.1 * rain[t] + 0.05 * rng.random()
    return pd.DataFrame({"date": dates, "flow": flow.round(4), "rain": rain})


def archive_of(frame, leads=4, error=0.3, seed=0):
    """Forecasts of a frame's rain from every step, right on average."""
    issue, lead = (each.ravel() for each in np.mgrid[: len(frame) - leads, 1 : leads + 1])
    noise = np.exp(error * np.random.default_rng(seed).normal(size=len(issue)) - error**2 / 2)
    dates, rain = frame["date"].to_numpy(), frame["rain"].to_numpy()
    return pd.DataFrame({"issued": dates[issue], "valid": dates[issue + lead], "rain": rain[issue + lead] * noise})


def series(values, freq="D", **others):
    return pd.DataFrame({"date": pd.date_range("2001-01-01", periods=len(values), freq=freq), "flow": values, **others})


def record_of(path, **keys):
    return load_record(DataSpec.model_validate({"path": path, **keys}))


def made_record(flow, step="1D", start="2001-01-01", units=None, name="river.csv", **others):
    """A record of these values, without the cost of a file. None is a missing value."""
    step, observed = Step.parse(step), {key: np.array(each, float) for key, each in {"flow": flow, **others}.items()}
    times = step.grid(pd.Timestamp(start), len(observed["flow"]))
    columns = {key: describe(key, (units or {}).get(key)) for key in observed}
    return Record(step, times, times, columns, observed, target="flow", sources=(Source(name, b""),))


def made_river(steps=600, seed=0, **others):
    """`river` as a record."""
    frame = river(steps, seed=seed)
    return made_record(frame["flow"], rain=frame["rain"], **others)
