"""Several runs side by side: on the same samples, with the best marked and the differences tested."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.errors import InputError
from hydrorun.core.wording import did_you_mean, listed
from hydrorun.reporting.comparison.choices import ALL_BASELINES, PHASES, TESTED, Choices
from hydrorun.reporting.comparison.gather import Group, Opened, group_runs, open_runs
from hydrorun.reporting.comparison.naming import folder_name
from hydrorun.reporting.sweep.grids import keys_named
from hydrorun.reporting.verdict import outcome
from hydrorun.reporting.wording import leads
from hydrorun.scoring import significance
from hydrorun.scoring.metrics import METRICS, Sample, score
from hydrorun.scoring.peaks import peak_threshold
from hydrorun.store.run import StoredRun
from hydrorun.store.sweep import StoredSweep

PHASES_BY_PERIOD = {"train": ("train",), "validation": ("validation",), "test": TESTED}
"""The periods of a record, each with the phases that forecast it."""
_TIE = 1e-9
"""A score that is within this share of the best one is marked as the best too."""


@dataclass(eq=False)
class Entry:
    """One row of a run's metrics: the scores of one forecaster in one phase and at one horizon."""

    name: str
    """The run's name in this comparison."""
    run: StoredRun
    row: dict[str, Any]
    """The cells of metrics.csv, to which the comparison adds what it finds."""
    times: pd.Index | None = None
    """The valid times that it was scored again on, if not its own."""

    @property
    def forecaster(self) -> str:
        """The name of a baseline, or "model"."""
        return str(self.row["forecaster"])

    @property
    def phase(self) -> str:
        return str(self.row["phase"])

    @property
    def horizon(self) -> int:
        return int(self.row["horizon"])

    @property
    def is_model(self) -> bool:
        """Whether it scores the run's model, and not a baseline."""
        return self.forecaster == "model"

    @property
    def is_honest(self) -> bool:
        """Whether its forecasts rest on nothing observed after their issue times."""
        return not self.row["look_ahead"]

    @property
    def label(self) -> str:
        """Its name in a table. A baseline's names the run too, but for persistence, which is the same in every run."""
        if self.is_model:
            return self.name
        if self.forecaster == "persistence":
            return self.forecaster
        return f"{self.forecaster} ({self.name})"

    def answers_to(self, word: str) -> bool:
        """Whether a user's `word` means this entry: it is its label or, for a model, a path to its run's folder."""
        if word == self.label:
            return True
        return self.is_model and Path(word).name == folder_name(self.run)

    @cached_property
    def own(self) -> pd.DataFrame:
        """Its rows of forecasts.csv by valid time, with this forecaster's values in the column `forecast`."""
        rows = self.run.forecasts_of(self.phase, self.horizon)
        column = "forecast" if self.is_model else self.forecaster
        return rows.assign(forecast=rows[column]).set_index("valid").sort_index()

    @property
    def scored_times(self) -> pd.Index:
        """The valid times that the scores in its row come from."""
        return self.own.index if self.times is None else self.times

    @property
    def sample(self) -> Sample:
        """The observations and forecasts that the scores in its row come from."""
        rows = self.own if self.times is None else self.own.loc[self.times]
        observed = rows["observed"].to_numpy(float)
        threshold = _given_peak_threshold(self.run)
        if threshold is None:
            threshold = peak_threshold(observed, pd.DatetimeIndex(rows.index).year.to_numpy())
        return Sample(observed, rows["forecast"].to_numpy(float), rows["persistence"].to_numpy(float), threshold)


def _given_peak_threshold(run: StoredRun) -> float | None:
    """The threshold for PFC that the run's spec sets; None if it leaves that to the observations."""
    section = run.config.get("metrics") or {}
    return section.get("peak_threshold")


@dataclass(eq=False)
class Block:
    """The entries of one group, period and horizon that a table shows."""

    group: Group
    period: str
    horizon: int
    entries: list[Entry]
    alike: bool
    """Whether all are scored on the same samples."""
    reference: Entry | None = None
    """What the others were tested against."""

    @property
    def honest(self) -> list[Entry]:
        """The entries without look-ahead, which alone are ranked and tested."""
        return [entry for entry in self.entries if entry.is_honest]


@dataclass(eq=False)
class Comparison:
    """What `compare` found, for tables and figures to set out."""

    choices: Choices
    groups: list[Group]
    warnings: list[str]
    entries: list[Entry] = field(default_factory=list)
    """Every row of every run's metrics at the chosen horizons, whether a block shows it or not."""
    blocks: list[Block] = field(default_factory=list)
    sweeps: list[StoredSweep] = field(default_factory=list)
    """Those whose best runs are among the groups' runs."""

    @property
    def runs(self) -> dict[str, StoredRun]:
        """The runs of all groups, by name."""
        return {name: run for group in self.groups for name, run in group.runs.items()}

    def blocks_of(self, group: Group, period: str = "test") -> list[Block]:
        """The blocks of one group and period, in the order of their horizons."""
        return [block for block in self.blocks if block.group is group and block.period == period]

    @property
    def table(self) -> pd.DataFrame:
        """The rows of each run's metrics.csv, with its `run` and `folder` before them and what was found after."""
        choices = self.choices
        phases = choices.shown_phases if choices.phases else PHASES
        baselines = ALL_BASELINES if choices.baselines is None else choices.baselines
        rows = [
            {"run": entry.name, "folder": str(entry.run.folder)} | entry.row
            for entry in self.entries
            if entry.phase in phases and (entry.is_model or entry.forecaster in baselines)
        ]
        unwanted = [name for name in METRICS if choices.metrics and name not in choices.metrics]
        return pd.DataFrame(rows).drop(columns=unwanted)


def compare(folders: Iterable[str | os.PathLike[str]], choices: Choices | None = None) -> Comparison:
    """Rank and test the runs in the `folders`, each of which is a run or a sweep, or holds them."""
    opened = open_runs([Path(folder) for folder in folders])
    return compare_opened(opened, choices or Choices())


def compare_opened(opened: Opened, choices: Choices) -> Comparison:
    """Rank and test runs that have been opened. Choices that these runs cannot meet are refused."""
    groups, differences = group_runs(opened.runs)
    comparison = Comparison(choices, groups, opened.warnings + differences, sweeps=opened.sweeps)
    entries_of_groups = [_entries_of(group, number, choices.horizons) for number, group in enumerate(groups, start=1)]
    for entries in entries_of_groups:
        comparison.warnings += _share_samples(entries, choices.own_samples)
        comparison.entries += entries
    named = _named_by_against(comparison)
    for group, entries in zip(groups, entries_of_groups, strict=True):
        comparison.blocks += _make_blocks(group, entries, choices, named)

    _check_horizons(comparison)
    _check_phases(comparison)
    _check_across(comparison)
    _check_against(comparison, named)

    for block in comparison.blocks:
        if block.alike:
            _mark_best(block)
        if block.period == "test":
            _estimate_uncertainty(block, choices, named)
    comparison.warnings += _untested_warnings(comparison, named)
    return comparison


def _entries_of(group: Group, number: int, horizons: list[int] | None) -> list[Entry]:
    """An entry for each row of the group's metrics at the `horizons`, or at all. Its `group` is the `number`."""
    entries = []
    for name, run in group.runs.items():
        for stored in run.metrics.to_dict("records"):
            if not horizons or stored["horizon"] in horizons:
                row = {str(column): value for column, value in stored.items()}
                entries.append(Entry(name, run, row | {"group": number, "best": ""}))
    return entries


def _by_horizon(entries: list[Entry]) -> dict[int, list[Entry]]:
    """The entries at each horizon, from the shortest to the longest."""
    by_horizon: dict[int, list[Entry]] = {}
    for entry in sorted(entries, key=lambda entry: entry.horizon):
        by_horizon.setdefault(entry.horizon, []).append(entry)
    return by_horizon


# The same samples for all


def _share_samples(entries: list[Entry], own_samples: bool) -> list[str]:
    """Where the entries' samples of the test period differ, score them again on those that all have. Returns warnings.

    The scores stay as they are with `own_samples`, and at a horizon where too few samples are shared.
    """
    rescored, unranked = [], []
    for horizon, at_horizon in _by_horizon(entries).items():
        tested = [entry for entry in at_horizon if entry.phase in TESTED]
        times = [entry.own.index for entry in tested if entry.is_model]
        shared = _shared_times(times)
        most = max(map(len, times))
        if len(shared) == most:
            continue
        if own_samples or len(shared) < significance.LEAST_SAMPLES:
            unranked.append(horizon)
            continue
        rescored.append(f"{len(shared):,} of up to {most:,} at t+{horizon}")
        for entry in tested:
            _score_again(entry, shared)

    cause = "These runs were scored on different samples, as their inputs lose different ones to gaps."
    warnings = []
    if rescored:
        counts = listed(rescored, most=4)
        warnings.append(f"{cause} All are scored again on those they share ({counts}), unless --own-samples is given.")
    if unranked:
        warnings.append(f"{cause} At {leads(unranked)} they are not ranked.")
    return warnings


def _shared_times(times: list[pd.Index]) -> pd.Index:
    """The times that are in every one of the indexes."""
    shared, *others = times
    for other in others:
        shared = shared.intersection(other)
    return shared


def _score_again(entry: Entry, times: pd.Index) -> None:
    """Replace the scores in the entry's row with those of its forecasts for the valid `times`."""
    entry.times = times
    values, reasons = score(entry.sample)
    entry.row |= values | {"n": len(times), "notes": "; ".join(dict.fromkeys(reasons.values()))}


# Blocks


def _named_by_against(comparison: Comparison) -> set[Entry]:
    """The entries that --against means. A baseline's name alone means that of every run, unless a run is so named."""
    against = comparison.choices.against
    if against is None:
        return set()
    named = {entry for entry in comparison.entries if entry.answers_to(against)}
    if named or against in comparison.runs:
        return named
    return {entry for entry in comparison.entries if not entry.is_model and entry.forecaster == against.casefold()}


def _make_blocks(group: Group, entries: list[Entry], choices: Choices, named: set[Entry]) -> Iterator[Block]:
    """A block of a group's `entries` for each period and horizon at which a model has a phase that is to be shown.

    A baseline that is `named` by --against is shown, whichever others are.
    """
    for period, phases in PHASES_BY_PERIOD.items():
        shown = [entry for entry in entries if entry.phase in phases and entry.phase in choices.shown_phases]
        for horizon, at_horizon in _by_horizon(shown).items():
            if models := [entry for entry in at_horizon if entry.is_model]:
                first, *others = (model.scored_times for model in models)
                alike = all(first.equals(times) for times in others)
                baselines = _distinct_baselines(at_horizon, choices.shown_baselines, named)
                yield Block(group, period, horizon, models + baselines, alike)


def _distinct_baselines(entries: list[Entry], names: list[str], named: set[Entry]) -> list[Entry]:
    """The entries of the baselines that have these `names` or are `named` by --against.

    Those alike in name, n and RMSE are given once, by one that is `named` if there is any.
    """
    wanted = [entry for name in names for entry in entries if entry.forecaster == name]
    wanted += [entry for entry in entries if entry in named and not entry.is_model]
    alike: dict[tuple[str, int, str], list[Entry]] = {}
    for entry in wanted:
        alike.setdefault((entry.forecaster, entry.row["n"], f"{entry.row['RMSE']:.8g}"), []).append(entry)
    return [next((entry for entry in same if entry in named), same[0]) for same in alike.values()]


# Choices that the runs cannot meet


def _check_horizons(comparison: Comparison) -> None:
    """Refuse a chosen horizon that no run forecasts."""
    known = sorted({int(horizon) for run in comparison.runs.values() for horizon in run.metrics["horizon"]})
    if absent := [horizon for horizon in comparison.choices.horizons or [] if horizon not in known]:
        raise InputError(f"--horizons: no run forecasts {leads(absent)}. Choose among {listed(known)}.")


def _check_phases(comparison: Comparison) -> None:
    """Refuse a choice of phases that leaves nothing to show."""
    if not comparison.blocks:
        chosen = listed(comparison.choices.shown_phases, "or")
        known = dict.fromkeys(entry.phase for entry in comparison.entries)
        raise InputError(f"--phases: no run has {chosen}. Choose among {listed(known)}.")


def _check_across(comparison: Comparison) -> None:
    """Refuse an --across that names no key of any sweep."""
    across = comparison.choices.across
    keys = list(dict.fromkeys(key for sweep in comparison.sweeps for key in sweep.facts.keys))
    if across is not None and not keys_named(across, keys):
        remedy = f"Choose {listed(keys, 'or')}." if keys else "Name a sweep's folder, or remove the option."
        raise InputError(f"--across {across}: no sweep here varies that key. {remedy}")


def _check_against(comparison: Comparison, named: set[Entry]) -> None:
    """Refuse an --against that names no run or baseline. `named` are the entries that it means."""
    against = comparison.choices.against
    if against is not None and not named and against not in comparison.runs:
        baselines = [entry.forecaster for entry in comparison.entries if not entry.is_model]
        names = list(dict.fromkeys([*comparison.runs, *baselines]))
        hint = did_you_mean(against, names)
        raise InputError(f"--against {against}: no run has that name.{hint} Choose {listed(names, 'or')}.")


def _untested_warnings(comparison: Comparison, named: set[Entry]) -> list[str]:
    """A warning for each reason why some runs were not tested against the entries that are `named` by --against."""
    against = comparison.choices.against
    if against is None:
        return []
    if not any(block.period == "test" for block in comparison.blocks):
        return [f"--against {against}: nothing was tested, as only the test period is. Add test to --phases."]
    warnings = []
    for group in comparison.groups:
        horizons: dict[str, list[int]] = {}
        for block in comparison.blocks_of(group):
            if block.reference is None:
                horizons.setdefault(_why_untested(block, named), []).append(block.horizon)
        runs = f" of {listed(group.runs)}" if len(comparison.groups) > 1 else ""
        warnings += [f"--against {against}: no test{runs} at {leads(at)}, as {why}." for why, at in horizons.items()]
    return warnings


def _why_untested(block: Block, named: set[Entry]) -> str:
    """Why the block has no test against the entries that are `named` by --against."""
    if named.isdisjoint(block.honest):
        return "it has no score there that is shown and can be ranked with the others"
    if len(block.honest) < 2:
        return "nothing is shown beside it"
    if not block.alike:
        return "the runs were scored on different samples"
    return significance.FEW_SAMPLES


# Ranks and tests


def _mark_best(block: Block) -> None:
    """Add to each honest entry's `best` the metrics in which it has honest rivals, and none that is better."""
    thresholds = {_given_peak_threshold(entry.run) for entry in block.entries}
    for name, metric in METRICS.items():
        if name == "PFC" and len(thresholds) > 1:  # the runs count different peaks
            continue
        losses = {entry: metric.loss(entry.row[name]) for entry in block.honest if np.isfinite(entry.row[name])}
        if len(losses) < 2:
            continue
        lowest = min(losses.values())
        for entry, loss in losses.items():
            if loss <= lowest + _TIE * abs(lowest):
                entry.row["best"] = f"{entry.row['best']} {name}".strip()


def _estimate_uncertainty(block: Block, choices: Choices, named: set[Entry]) -> None:
    """Give each entry with enough samples its confidence intervals, and test the honest ones against a reference.

    That is the best of the entries that are `named` by --against, or without that option the best of all.
    """
    large_enough = [entry for entry in block.entries if entry.row["n"] >= significance.LEAST_SAMPLES]
    samples = {entry: entry.sample for entry in large_enough}
    for entry, sample in samples.items():
        for name, values in significance.bootstrap(sample, block.horizon).items():
            entry.row[f"{name}_low"], entry.row[f"{name}_high"] = significance.interval(values, choices.confidence)

    honest = {entry: sample for entry, sample in samples.items() if entry.is_honest}
    candidates = [entry for entry in honest if choices.against is None or entry in named]
    if block.alike and len(honest) > 1 and candidates:
        block.reference = min(candidates, key=lambda entry: entry.row["RMSE"])
        _test_against(block.reference, honest, choices.confidence)


def _test_against(reference: Entry, samples: dict[Entry, Sample], confidence: float) -> None:
    """Test the RMSE of each other entry in `samples` against that of the `reference`, and add the result to its row."""
    theirs = samples[reference]
    tests = {
        entry: significance.difference(theirs.observed, sample.forecast, theirs.forecast, reference.horizon)
        for entry, sample in samples.items()
        if entry is not reference
    }
    # Only runs are chosen among, so only their p is adjusted. A baseline's test stays as `fit` made it.
    models = [entry for entry in tests if entry.is_model]
    adjusted = dict(zip(models, significance.holm([tests[entry].p for entry in models]), strict=True))
    for entry, found in tests.items():
        p_adjusted = adjusted.get(entry, found.p)
        low, high = found.bounds(confidence)
        entry.row |= {
            "against": reference.label,
            "RMSE_difference": found.extra,
            "RMSE_difference_low": low,
            "RMSE_difference_high": high,
            "DM": found.statistic,
            "p": found.p,
            "p_adjusted": p_adjusted,
            "verdict": outcome(found, confidence, p_adjusted),
            "obstacle": found.obstacle,
            "test": None if found.obstacle else found.test,
        }
