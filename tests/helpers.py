from pathlib import Path

import numpy as np
import pandas as pd
from typer.testing import CliRunner

from hydrorun.cli.app import app
from hydrorun.forecasting.experiment import Experiment
from hydrorun.spec.data import DataSpec
from hydrorun.spec.loading import load_spec
from hydrorun.stations.loading import load_record

ROOT = Path(__file__).parent.parent
FULDA = ROOT / "data" / "fulda.csv"
FIXTURES = Path(__file__).parent / "fixtures"
NO_PLOTS = {"plots": {"formats": []}}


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


def series(values, freq="D", **others):
    return pd.DataFrame({"date": pd.date_range("2001-01-01", periods=len(values), freq=freq), "flow": values, **others})


def record_of(path, **keys):
    return load_record(DataSpec.model_validate({"path": path, **keys}))


def experiment(path, data=None, **keys):
    spec, _ = load_spec({"data": {"path": path, **(data or {})}, "model": "linear", "device": "cpu", **keys})
    return Experiment(spec, load_record(spec.data))


def tables(path, data=None, **keys):
    """An experiment's tables, without a run folder."""
    return experiment(path, data, **keys).run().tables


def scores(metrics, metric, phase="test", forecaster="model"):
    """A metric by horizon."""
    rows = metrics[(metrics["forecaster"] == forecaster) & (metrics["phase"] == phase)]
    return rows.set_index("horizon")[metric]


def cli(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
