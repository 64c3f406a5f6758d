"""Runs that are written down and not fitted, with scores that can be worked out in one's head.

The observations have mean 10 and standard deviation 2. A forecast that is always e too high has an RMSE of e, an NSE of
1 − e²/4 and a KGE of 1 − e/10. Persistence is always 3 too high, so the Gbench is 1 − e²/9.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from hydrorun.reporting.comparison.choices import PHASES, Choices
from hydrorun.reporting.comparison.compare import compare_opened
from hydrorun.reporting.comparison.gather import Opened
from hydrorun.reporting.formats.document import Best, Leaky
from hydrorun.scoring.metrics import Sample, score
from hydrorun.store.run import StoredRun
from hydrorun.store.tables import table_text
from tests.records import FIXTURES

FLOW = np.tile([8.0, 12.0], 12)
SUBJECT = "daily flow of river.csv, 2001-03-01 to 2001-03-24"
_TEMPLATE = FIXTURES / "sweep-format-2" / "best"
_INFO = json.loads((_TEMPLATE / "run.json").read_text("utf-8")) | {
    "model": "linear",
    "inputs": 2,
    "target": {"name": "flow", "kind": "flow", "unit": "m³/s"},
    "kind": {"name": "flow", "reason": "by its heading", "decimals": None},
    "data": [{"file": "river.csv", "copy": "data/river.csv", "sha256": "0"}],
    "checksums": {},
}
_SPEC = json.loads((_TEMPLATE / "model.json").read_text("utf-8"))["spec"] | {
    "lags": {"flow": 2},
    "wavelet": None,
    "transform": {},
    "model": {"type": "linear"},
    "optimizer": None,
    "strategy": "miso",
}


def made_run(
    name="a", error=1.0, *, phases=None, horizons=(1,), observed=FLOW, persistence=3.0, lost=(), spec=None, **info
):
    """A run, held in memory, whose test forecasts are too high by `error` times the horizon.

    `phases` gives the errors of further phases. With `live` among them, the run has look-ahead. `lost` are the places
    in `observed` that have no forecast. `spec` and `info` replace keys of config.yaml and run.json, or the `folder`.
    """
    errors = {"test": error} | (phases or {})
    times = pd.date_range("2001-03-01", periods=len(observed), freq=info.get("step", "1D"))
    spec = _SPEC | {"horizons": list(horizons)} | (spec or {})
    kept = np.delete(np.arange(len(observed)), list(lost))
    forecasts, metrics = [], []
    for phase in sorted(errors, key=PHASES.index):
        look_ahead = phase == "perfect" or ("live" in errors and phase != "live")
        for horizon in horizons:
            columns = {
                "observed": observed,
                "forecast": observed + errors[phase] * horizon,
                "persistence": observed + persistence,
                "climatology": np.full(len(observed), 10.0),
                "linear": observed + 2.5,
            }
            columns = {key: values[kept] for key, values in columns.items()}
            keys = {"phase": phase, "horizon": horizon, "look_ahead": look_ahead}
            issued = times[kept] - pd.Timedelta(days=horizon)
            forecasts.append(pd.DataFrame({"issued": issued, "valid": times[kept], **keys, **columns}))
            metrics.append(_scores("model", columns["forecast"], columns, keys))
            if phase not in ("live", "perfect"):
                honest = keys | {"look_ahead": False}
                metrics += [_scores(each, columns[each], columns, honest) for each in ("persistence", "linear")]
    tables = {
        "metrics": pd.DataFrame(metrics),
        "forecasts": pd.concat(forecasts, ignore_index=True),
        "series": pd.DataFrame({"time": times.insert(0, pd.Timestamp("2001-01-01")), "observed": [99.0, *observed]}),
    }
    facts = {
        "name": name,
        "look_ahead": "live" in errors,
        "periods": {"train": ["2001-01-01", "2001-02-28"], "test": [times[0].isoformat(), times[-1].isoformat()]},
        "rows": {key: len(table) for key, table in tables.items()},
    }
    run = StoredRun(Path(info.pop("folder", f"runs/{name}-folder")), _INFO | facts | info)
    vars(run).update(tables, config=spec, specs=[spec])  # as if they had been read
    return run


def _scores(forecaster, forecast, columns, keys):
    values, reasons = score(Sample(columns["observed"], forecast, columns["persistence"], 4.0))
    notes = "; ".join(dict.fromkeys(reasons.values())) or np.nan
    return {"forecaster": forecaster, **keys, "n": len(forecast), **values, "notes": notes}


def saved(run, folder):
    """Write a made run as the files that a comparison reads. Returns the folder."""
    folder.mkdir(parents=True)
    config = {key: run.config[key] for key in ("model", "lags", "horizons")} | {"data": {}}
    texts = {f"{name}.csv": table_text(getattr(run, name)) for name in run.info["rows"]}
    texts["run.json"] = json.dumps(run.info)
    texts["model.json"] = json.dumps({"spec": run.config})
    texts["config.yaml"] = yaml.safe_dump(config)
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8")
    return folder


def compared(*runs, sweeps=(), warnings=(), **options):
    """The comparison of made runs, and of the best runs of made `sweeps`, with the options of `report`."""
    best = [run for sweep in sweeps for run in sweep.best.values()]
    return compare_opened(Opened([*runs, *best], list(sweeps), list(warnings)), Choices.parse(**options))


def lines_of(table):
    """A table's headings and rows as lines, with the best cells in [ ] and the marks of look-ahead in < >."""
    forms = {Best: "[{}]", Leaky: "<{}>"}
    return ["|".join(forms.get(type(cell), "{}").format(cell) for cell in row) for row in [table.headings, *table.rows]]
