"""How forecasts do in outages, and how reliable their chances are: python -m benchmarks.operation FILE...

Each file is a daily record with the columns date, flow and rain. It is fitted as `init` says.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import hydrorun
from hydrorun.scoring.chances import reliability

WETTEST = 0.95
SPELLS = 8
"""For each river, each length of outage and each meaning of wettest."""


def measure(file: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The test period's chances, and the forecasts after outages."""
    record = pd.read_csv(file, parse_dates=["date"])
    high = float(record["flow"][: round(0.7 * 0.85 * len(record))].quantile(0.95))
    with tempfile.TemporaryDirectory() as folder:
        spec = hydrorun.init(file, Path(folder) / "river.yaml")
        run = hydrorun.fit(spec, folder, overrides={"thresholds.high": high, "refit": False, "plots.formats": []})
        tested = run.forecasts.query("phase == 'test'")
        outages = [
            after_outage(run, record, issue, days, Path(folder)).assign(wettest_by=column, days=days)
            for column in ("rain", "flow")
            for days in (1, 2, 3)
            for issue in wet_spells(record, column, days, tested["issued"].min())
        ]
    return tested.assign(passed=tested["observed"] > high), pd.concat(outages).assign(river=file.stem)


def wet_spells(record: pd.DataFrame, column: str, days: int, start: pd.Timestamp) -> np.ndarray:
    """The last rows of some of the wettest spells of so many days, in the test period and away from gaps."""
    complete = record.notna().all(axis=1).rolling(12).min().shift(-3) == 1
    wetness = record[column].rolling(days).sum()[complete & (record["date"] > start)]
    wettest = wetness.index[wetness >= wetness.quantile(WETTEST)]
    return np.random.default_rng(days).choice(wettest, min(SPELLS, len(wettest)), replace=False)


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
    results = Parallel(n_jobs=-1)(delayed(measure)(file) for file in parser.parse_args().files)
    chances, outages = (pd.concat(tables, ignore_index=True) for tables in zip(*results, strict=True))
    for keys in (["wettest_by"], ["wettest_by", "days"], ["wettest_by", "horizon"], ["wettest_by", "river"]):
        print(outages.groupby(keys).apply(outage_scores).round(2), end="\n\n")
    for horizon, rows in [("all", chances), *chances.groupby("horizon")]:
        print(f"Chances of passing the training period's 95th percentile; horizon: {horizon}")
        print(reliability(rows["chance_high"].to_numpy(), rows["passed"].to_numpy()).round(3), end="\n\n")


if __name__ == "__main__":
    main()
