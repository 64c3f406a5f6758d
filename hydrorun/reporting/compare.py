"""Several runs side by side."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hydrorun.reporting.tables import TextTable, scores
from hydrorun.reporting.wording import period
from hydrorun.spec.errors import InputError, listed
from hydrorun.store import layout
from hydrorun.store.run import Run, load_run

COMPARED = ("RMSE", "NSE", "KGE", "Gbench")


@dataclass(frozen=True)
class Comparison:
    table: pd.DataFrame
    """The rows of each run's metrics.csv, with the columns `run` and `folder` before them."""
    warnings: list[str]


def compare(folders: Iterable[str | os.PathLike[str]]) -> Comparison:
    runs, warnings = _open_all([Path(folder) for folder in folders])
    names = _distinct_names(runs)
    table = pd.concat(
        [run.metrics.assign(run=name, folder=str(run.folder)) for name, run in zip(names, runs, strict=True)],
        ignore_index=True,
    )
    table = table[["run", "folder", *table.columns.drop(["run", "folder"])]]
    return Comparison(table, warnings + _differences(runs, names))


def _open_all(folders: list[Path]) -> tuple[list[Run], list[str]]:
    """Each folder is a run, or holds runs. Those that cannot be read are skipped, with the reason."""
    runs: dict[Path, Run] = {}
    faults = []
    for given in folders:
        if not os.path.isdir(given):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            raise InputError(f"{given}: there is no such folder. Name a run folder, or the folder that holds them.")
        depths = ("*", f"{layout.BEST}/*", f"*/{layout.BEST}", f"*/{layout.BEST}/*")  # runs, and the best of sweeps
        inside = sorted(path.parent for depth in depths for path in given.glob(f"{depth}/{layout.INFO}"))
        for folder in [given] if (given / layout.INFO).exists() or not inside else inside:
            try:
                run = load_run(folder)
                _ = run.metrics
                runs.setdefault(folder.resolve(), run)
            except InputError as error:
                faults.append(str(error))
    if not runs:
        raise InputError("\n".join(faults) or "There is no run to report. Name at least one run folder.")
    return list(runs.values()), [f"Skipped {fault}" for fault in faults]


def _distinct_names(runs: list[Run]) -> list[str]:
    """Runs of one name are told apart by their folders."""
    names = [run.name for run in runs]
    for fuller in ([run.folder.resolve().name for run in runs], [str(run.folder) for run in runs]):
        counts = Counter(names)
        names = [name if counts[name] == 1 else other for name, other in zip(names, fuller, strict=True)]
    return names


def _differences(runs: list[Run], names: list[str]) -> list[str]:
    """A warning if the runs did not all forecast the same values at the same times."""
    groups: dict[tuple[str, ...], list[str]] = {}
    labels: dict[tuple[str, ...], str] = {}
    for run, name in zip(runs, names, strict=True):
        main, target = run.info["data"][0], run.info["target"]["name"]
        key = (main["sha256"], target, run.info["step"], period(run, "test"))
        groups.setdefault(key, []).append(name)
        labels[key] = f"{run.step.name} {target} of {main['file']}, {period(run, 'test')}"
    if len(groups) == 1:
        counts = pd.concat([run.metrics.query("phase == 'test'") for run in runs]).groupby("horizon")["n"]
        if (counts.min() == counts.max()).all():
            return []
        return [
            "These runs were scored on different samples (see n), because their inputs lose different ones to gaps. "
            "Compare Gbench rather than RMSE or NSE, or bridge the gaps with data.fill."
        ]
    parts = "; ".join(f"{listed(group)} ({labels[key]})" for key, group in groups.items())
    return [f"These runs differ in their data or test period, so their scores cannot be ranked: {parts}."]


def comparison_table(table: pd.DataFrame, metrics: Sequence[str] = COMPARED) -> TextTable:
    """The models' scores on their test periods, horizon by horizon."""
    shown = table[(table["forecaster"] == "model") & table["phase"].isin(["test", "live"])]
    groups = [
        [
            [
                f"t+{horizon}",
                row["run"],
                "look-ahead" if row["look_ahead"] else row["phase"],
                f"{row['n']:,}",
                *scores(row, metrics),
            ]
            for _, row in rows.iterrows()
        ]
        for horizon, rows in shown.groupby("horizon")
    ]
    return TextTable("Scores on the test period", ["Horizon", "Run", "Phase", "n", *metrics], groups, labels=3)
