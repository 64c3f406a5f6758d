"""How intervals and chances hold, and how forecasts do in outages: python -m benchmarks.operation FILE...

Each file is a daily record with the columns date, flow and rain. It is fitted as `init` says.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import hydrorun
from hydrorun.forecasting.uncertainty.base import TrackRecord
from hydrorun.operation.latest_record import read_latest
from hydrorun.scoring.chances import reliability
from hydrorun.spec.experiment import percent
from hydrorun.spec.operation import Threshold
from hydrorun.store.model import load_model

LEVELS = [0.2, 0.5, 0.8, 0.9, 0.99]
WETTEST = 0.95
SPELLS = 8
"""For each river, each length of outage and each meaning of wettest."""


def measure(file: Path, runs: Path | None, spells: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The test period's bounds and chances, and the forecasts after outages."""
    record = pd.read_csv(file, parse_dates=["date"])
    high = float(record["flow"][: round(0.7 * 0.85 * len(record))].quantile(0.95))
    with tempfile.TemporaryDirectory() as folder:
        run = fitted(file, (runs or Path(folder)) / file.stem)
        tested = tested_afresh(run, high).assign(river=file.stem)
        outages = [
            after_outage(run, record, issue, days, Path(folder)).assign(wettest_by=column, days=days)
            for column in ("rain", "flow")
            for days in (1, 2, 3)
            for issue in wet_spells(record, column, days, tested["issued"].min(), spells)
        ]
    return tested.assign(passed=tested["observed"] > high), pd.concat(outages).assign(river=file.stem)


def fitted(file: Path, folder: Path) -> hydrorun.Run:
    """The newest run in the folder, or else a new one there."""
    if stored := sorted(folder.glob("*/run.json")):
        return hydrorun.load_run(stored[-1].parent)
    folder.mkdir(parents=True, exist_ok=True)
    spec = hydrorun.init(file, folder / "river.yaml")
    return hydrorun.fit(spec, folder, overrides={"refit": False, "plots.formats": []}, jobs=1)


def tested_afresh(run: hydrorun.Run, high: float) -> pd.DataFrame:
    """The test period's forecasts, with the bounds and the chance of passing `high` that today's code gives them."""
    (forecaster, uncertainty, _), record = load_model(run, "cpu"), read_latest(run, [], {}, None).record
    hindcasts = forecaster.forecasts(record, np.arange(len(record)))
    tested = run.forecasts.query("phase == 'test'")[["issued", "horizon", "observed", "forecast"]]
    places = record.times.get_indexer(tested["issued"]), np.searchsorted(forecaster.horizons, tested["horizon"])
    is_tested = np.zeros(hindcasts.values.shape, dtype=bool)
    is_tested[places] = True
    distribution = uncertainty.distribution(hindcasts.only(is_tested), TrackRecord(forecaster, record, hindcasts))
    columns = distribution.columns(LEVELS, {"high": Threshold(above=high)})
    return tested.assign(**{name: values.reshape(is_tested.shape)[places] for name, values in columns.items()})


def coverages(rows: pd.DataFrame) -> pd.Series:
    """The share of the days with flow inside each interval; and of the highest tenth of forecasts, inside the 90%."""
    inside = {
        name: rows["observed"].between(rows[f"lower{name}"], rows[f"upper{name}"]) for name in map(percent, LEVELS)
    }
    is_high = rows["forecast"] >= rows["forecast"].quantile(0.9)
    shares = {name: each[rows["observed"] != 0].mean() for name, each in inside.items()}
    return pd.Series(shares | {"90, top tenth": inside["90"][is_high].mean()})


def wet_spells(record: pd.DataFrame, column: str, days: int, start: pd.Timestamp, count: int) -> np.ndarray:
    """The last rows of some of the wettest spells of so many days, in the test period and away from gaps."""
    complete = record.notna().all(axis=1).rolling(12).min().shift(-3) == 1
    wetness = record[column].rolling(days).sum()[complete & (record["date"] > start)]
    wettest = wetness.index[wetness >= wetness.quantile(WETTEST)]
    return np.random.default_rng(days).choice(wettest, min(count, len(wettest)), replace=False)


def after_outage(run: hydrorun.Run, record: pd.DataFrame, issue: int, days: int, folder: Path) -> pd.DataFrame:
    latest = record[issue - 40 : issue + 1].copy()
    latest.loc[issue - days + 1 :, "flow"] = np.nan
    latest.to_csv(folder / "latest.csv", index=False)
    table = hydrorun.forecast(run, folder / "latest.csv").table
    flows = record["flow"].to_numpy()
    return table.assign(observed=flows[issue + table["horizon"]], carried=flows[issue - days])


def outage_scores(rows: pd.DataFrame) -> pd.Series:
    bridged, carried = (np.sqrt(((rows[name] - rows["observed"]) ** 2).mean()) for name in ("forecast", "carried"))
    coverage = rows["observed"].between(rows["lower90"], rows["upper90"]).mean()
    return pd.Series({"n": len(rows), "coverage": coverage, "RMSE over carried": bridged / carried})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--runs", type=Path, help="a folder in which the fitted runs are kept, and found again")
    parser.add_argument("--spells", type=int, default=SPELLS, help="outages of each kind; they take most of the time")
    parser.add_argument("--jobs", type=int, default=-1, help="how many processes; by default, one for each core")
    options = parser.parse_args()
    results = Parallel(n_jobs=options.jobs)(
        delayed(measure)(file, options.runs, options.spells) for file in options.files
    )
    chances, outages = (pd.concat(tables, ignore_index=True) for tables in zip(*results, strict=True))
    by_river = chances.groupby(["river", "horizon"]).apply(coverages)
    print(by_river.round(3), by_river.agg(["mean", "min", "max"]).round(3), sep="\n", end="\n\n")
    for keys in (["wettest_by"], ["wettest_by", "days"], ["wettest_by", "horizon"], ["wettest_by", "river"]):
        print(outages.groupby(keys).apply(outage_scores).round(2), end="\n\n")
    for horizon, rows in [("all", chances), *chances.groupby("horizon")]:
        print(f"Chances of passing the training period's 95th percentile; horizon: {horizon}")
        print(reliability(rows["chance_high"].to_numpy(), rows["passed"].to_numpy()).round(3), end="\n\n")


if __name__ == "__main__":
    main()
