"""Several runs side by side: on the same samples, with the best marked and the differences tested."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.evaluation.outcome import BASELINES, PAST_ONLY
from hydrorun.reporting.comparison.choices import PHASES, TESTED, Choices
from hydrorun.reporting.comparison.gather import Group, group_runs, open_runs
from hydrorun.reporting.comparison.naming import folder_name
from hydrorun.reporting.sweep.grids import keys_named
from hydrorun.reporting.verdict import outcome
from hydrorun.reporting.wording import leads
from hydrorun.scoring import significance
from hydrorun.scoring.metrics import METRICS, Sample, score
from hydrorun.scoring.peaks import peak_threshold
from hydrorun.store.run import StoredRun
from hydrorun.store.sweep import StoredSweep

_TIE = 1e-9


@dataclass(eq=False)
class Entry:
    """One row of a run's metrics."""

    name: str
    run: StoredRun
    row: dict[str, Any]
    times: pd.Index | None = None
    """The valid times that it was scored again on, if not its own."""

    @property
    def label(self) -> str:
        forecaster = str(self.row["forecaster"])
        return {"model": self.name, "persistence": forecaster}.get(forecaster, f"{forecaster} ({self.name})")

    @property
    def is_honest(self) -> bool:
        return not self.row["look_ahead"]

    def answers_to(self, word: str) -> bool:
        """Its label, or for a model its run's folder."""
        folder = self.row["forecaster"] == "model" and Path(word).name == folder_name(self.run)
        return word == self.label or folder

    @cached_property
    def own(self) -> pd.DataFrame:
        """Its forecasts, by valid time."""
        rows = self.run.forecasts_of(self.row["phase"], self.row["horizon"])
        column = "forecast" if self.row["forecaster"] == "model" else self.row["forecaster"]
        return rows.assign(forecast=rows[column]).set_index("valid").sort_index()

    @property
    def sample(self) -> Sample:
        rows = self.own if self.times is None else self.own.loc[self.times]
        observed, forecast, persistence = (
            rows[name].to_numpy(float) for name in ("observed", "forecast", "persistence")
        )
        threshold = _threshold(self.run)
        if threshold is None:
            threshold = peak_threshold(observed, pd.DatetimeIndex(rows.index).year.to_numpy())
        return Sample(observed, forecast, persistence, threshold)


def _threshold(run: StoredRun) -> float | None:
    return (run.config.get("metrics") or {}).get("peak_threshold")


@dataclass(eq=False)
class Block:
    """The entries of one group, period and horizon that a table shows."""

    group: Group
    period: str
    horizon: int
    entries: list[Entry]
    alike: bool = True
    """Whether all are scored on the same samples."""
    reference: Entry | None = None
    """What the others were tested against."""

    @property
    def honest(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.is_honest]


@dataclass(eq=False)
class Comparison:
    choices: Choices
    groups: list[Group]
    warnings: list[str]
    entries: list[Entry] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    sweeps: list[StoredSweep] = field(default_factory=list)
    """Those whose best runs are among the groups' runs."""

    @property
    def table(self) -> pd.DataFrame:
        """The rows of each run's metrics.csv, with its `run` and `folder` before them and what was found after."""
        choices = self.choices
        forecasters = ["model", *((*BASELINES, PAST_ONLY) if choices.baselines is None else choices.baselines)]
        rows = [
            {"run": entry.name, "folder": str(entry.run.folder)} | entry.row
            for entry in self.entries
            if entry.row["phase"] in (choices.shown_phases if choices.phases else PHASES)
            and entry.row["forecaster"] in forecasters
        ]
        table = pd.DataFrame(rows)
        return table.drop(columns=[name for name in METRICS if name not in (choices.metrics or METRICS)])


def compare(folders: Iterable[str | os.PathLike[str]], choices: Choices | None = None) -> Comparison:
    choices = choices or Choices()
    runs, sweeps, skipped = open_runs([Path(folder) for folder in folders])
    groups, differences = group_runs(runs)
    comparison = Comparison(choices, groups, skipped + differences, sweeps=sweeps)
    for number, group in enumerate(groups, start=1):
        entries = [
            Entry(name, run, {str(key): value for key, value in row.items()} | {"group": number, "best": ""})
            for name, run in group.runs.items()
            for row in run.metrics.to_dict("records")
            if row["horizon"] in (choices.horizons or [row["horizon"]])
        ]
        comparison.warnings += _share_samples(entries, choices.own_samples)
        comparison.entries += entries
        comparison.blocks += _blocks(group, entries, choices)
    _check_choices(comparison, runs)
    for block in comparison.blocks:
        if block.alike:
            _mark_best(block)
        if block.period == "test":
            _estimate(block, choices)
    return comparison


def _check_choices(comparison: Comparison, runs: list[StoredRun]) -> None:
    choices, horizons = comparison.choices, sorted({int(each) for run in runs for each in run.metrics["horizon"]})
    if absent := [horizon for horizon in choices.horizons or [] if horizon not in horizons]:
        raise InputError(f"--horizons: no run forecasts {leads(absent)}. Choose among {listed(horizons)}.")
    if not comparison.blocks:
        phases = dict.fromkeys(entry.row["phase"] for entry in comparison.entries)
        raise InputError(f"--phases: no run has {listed(choices.shown_phases, 'or')}. Choose among {listed(phases)}.")
    keys = list(dict.fromkeys(key for sweep in comparison.sweeps for key in sweep.facts.keys))
    if choices.across is not None and not keys_named(choices.across, keys):
        remedy = f"Choose {listed(keys, 'or')}." if keys else "Name a sweep's folder, or remove the option."
        raise InputError(f"--across {choices.across}: no sweep here varies that key. {remedy}")
    names = [*(name for group in comparison.groups for name in group.runs), "persistence"]
    if choices.against is not None and not any(entry.answers_to(choices.against) for entry in comparison.entries):
        hint = did_you_mean(choices.against, names)
        raise InputError(f"--against {choices.against}: no run has that name.{hint} Choose {listed(names, 'or')}.")


def _share_samples(entries: list[Entry], own: bool) -> list[str]:
    """Score the test period again on the samples that all runs have, where they differ. Returns any warning."""
    differing, rescored = [], []
    for horizon in sorted({entry.row["horizon"] for entry in entries}):
        tested = [entry for entry in entries if entry.row["phase"] in TESTED and entry.row["horizon"] == horizon]
        times = [entry.own.index for entry in tested if entry.row["forecaster"] == "model"]
        shared = reduce(lambda one, other: one.intersection(other), times)
        if len(shared) == (most := max(map(len, times))):
            continue
        if own or len(shared) < significance.LEAST_SAMPLES:
            differing.append(horizon)
            continue
        rescored.append(f"{len(shared):,} of up to {most:,} at t+{horizon}")
        for entry in tested:
            entry.times = shared
            values, reasons = score(entry.sample)
            entry.row |= values | {"n": len(shared), "notes": "; ".join(dict.fromkeys(reasons.values()))}
    cause, warnings = "These runs were scored on different samples, as their inputs lose different ones to gaps.", []
    if rescored:
        counts = listed(rescored, most=4)
        warnings.append(f"{cause} All are scored again on those they share ({counts}), unless --own-samples is given.")
    return warnings + [f"{cause} At {leads(differing)} they are not ranked."] * bool(differing)


def _blocks(group: Group, entries: list[Entry], choices: Choices) -> Iterator[Block]:
    baselines = [*choices.shown_baselines, *[choices.against] * (choices.against == "persistence")]
    for period, phases in (("train", ["train"]), ("validation", ["validation"]), ("test", TESTED)):
        for horizon in sorted({entry.row["horizon"] for entry in entries}):
            rows = [
                entry
                for entry in entries
                if entry.row["horizon"] == horizon and entry.row["phase"] in set(phases) & set(choices.shown_phases)
            ]
            models = [entry for entry in rows if entry.row["forecaster"] == "model"]
            others: dict[tuple[Any, ...], Entry] = {}
            for name in dict.fromkeys(baselines):  # a baseline that several runs share is shown once
                for entry in (entry for entry in rows if entry.row["forecaster"] == name):
                    others.setdefault((name, entry.row["n"], f"{entry.row['RMSE']:.8g}"), entry)
            if models:
                times = [entry.own.index if entry.times is None else entry.times for entry in models]
                yield Block(group, period, horizon, [*models, *others.values()], all(map(times[0].equals, times)))


def _mark_best(block: Block) -> None:
    """Only among scores without look-ahead."""
    thresholds = {_threshold(entry.run) for entry in block.entries}
    for name, metric in METRICS.items():
        losses = {entry: metric.loss(entry.row[name]) for entry in block.honest if np.isfinite(entry.row[name])}
        if len(losses) > 1 and (name != "PFC" or len(thresholds) == 1):
            lowest = min(losses.values())
            for entry in (entry for entry, loss in losses.items() if loss <= lowest + _TIE * abs(lowest)):
                entry.row["best"] = f"{entry.row['best']} {name}".strip()


def _estimate(block: Block, choices: Choices) -> None:
    """Confidence intervals for each entry, and a test of each honest one against the reference."""
    samples = {entry: entry.sample for entry in block.entries if entry.row["n"] >= significance.LEAST_SAMPLES}
    for entry, sample in samples.items():
        for name, values in significance.bootstrap(sample, block.horizon).items():
            entry.row[f"{name}_low"], entry.row[f"{name}_high"] = significance.interval(values, choices.confidence)
    rivals = [entry for entry in block.honest if entry in samples]
    candidates = [entry for entry in rivals if choices.against is None or entry.answers_to(choices.against)]
    if not block.alike or len(rivals) < 2 or not candidates:
        return
    block.reference = reference = min(candidates, key=lambda entry: entry.row["RMSE"])
    rivals.remove(reference)
    theirs = samples[reference]
    tests = {
        entry: significance.difference(theirs.observed, samples[entry].forecast, theirs.forecast, block.horizon)
        for entry in rivals
    }
    # Only runs are chosen among. A baseline's test stays as `fit` made it.
    models = [entry for entry in rivals if entry.row["forecaster"] == "model"]
    adjusted = dict(zip(models, significance.holm([tests[entry].p for entry in models]), strict=True))
    for entry, found in tests.items():
        p, (low, high) = adjusted.get(entry, found.p), found.bounds(choices.confidence)
        entry.row |= {"against": reference.label, "RMSE_difference": found.extra}
        entry.row |= {"RMSE_difference_low": low, "RMSE_difference_high": high}
        entry.row |= {"DM": found.statistic, "p": found.p, "p_adjusted": p}
        entry.row |= {"verdict": outcome(found, choices.confidence, p), "obstacle": found.obstacle}
