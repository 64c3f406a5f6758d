"""A sweep's scores as theses print them: for each horizon, the wavelets down and the lags or levels across."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from hydrorun.core.wording import counted, listed
from hydrorun.reporting.design import inputs_text, model_text, pretrained_share, transforms_text
from hydrorun.reporting.formats.document import Best, Leaky, TextTable
from hydrorun.reporting.sweep.tables import WAVELET_KEYS, cell_text, short_keys, varying_keys
from hydrorun.reporting.wording import PERIODS, errors_in, number, subject
from hydrorun.scoring.metrics import METRICS
from hydrorun.spec.search import under
from hydrorun.store.run import StoredRun
from hydrorun.store.sweep import StoredSweep

_ALL_HORIZONS = 0
"""Stands for the horizon of scores that are means over all horizons."""
_NO_SCORE = "–"
_ONLY_COLUMN = ""
"""Stands for a trial's column in a grid that has no key across."""
_LOOK_AHEAD = (
    "LOOK-AHEAD: in the rows so marked, the whole record was decomposed first, so the inputs hold future values. Only "
    "their live scores are those of real forecasts."
)

_Rows = dict[tuple[str, ...], dict[str, pd.Series]]
"""Trials with their scores, by the labels of their row and then by the value of their column's key."""


@dataclass(frozen=True)
class GridChoices:
    """What a sweep's grids are to show."""

    metrics: Sequence[str] = ("RMSE", "NSE")
    periods: Sequence[str] = ("test",)
    horizons: Sequence[int] | None = None
    """None means all."""
    across: str | None = None
    """The key whose values head the columns."""
    mark: str = "Bold"
    """What the format marks the chosen trial with."""


def keys_named(name: str, keys: Sequence[str]) -> list[str]:
    """The dotted `keys` that a user may mean by `name`: `level` is wavelet.level, and `lags` is lags.flow."""
    if name in keys:
        return [name]
    return [key for key in keys if name in key.split(".")]


def grid_tables(sweep: StoredSweep, choices: GridChoices) -> Iterator[TextTable]:
    """A grid for each group of trials in which a key varies, and for each chosen period and horizon."""
    all_scores = _trial_scores(sweep)
    for group, best in sweep.best.items():
        trials = sweep.trials[sweep.trials["group"] == group]
        keys = varying_keys(sweep, trials)
        if not keys:
            continue
        grid = _Grid(sweep, best, trials, keys, choices)
        scores = all_scores[all_scores["trial"].isin(trials["trial"])]
        for period in choices.periods:
            phases = ["test", "live"] if period == "test" else [period]
            for horizon, rows in scores[scores["phase"].isin(phases)].groupby("horizon"):
                if not choices.horizons or horizon in (_ALL_HORIZONS, *choices.horizons):
                    yield grid.table(period, int(str(horizon)), rows)


def _trial_scores(sweep: StoredSweep) -> pd.DataFrame:
    """The sweep's metrics by trial, phase and horizon, without the trials' keys and ranks."""
    if sweep.scores is None:
        return _means_as_scores(sweep.trials)
    return sweep.scores.drop(columns=["rank", *sweep.facts.keys])


def _means_as_scores(trials: pd.DataFrame) -> pd.DataFrame:
    """A table like scores.csv for a sweep of format 1, whose `trials` hold test scores only as means over horizons."""
    parts = []
    for phase in ("test", "live"):
        means = trials.filter(regex=f"^{phase}_").rename(columns=lambda name: name.partition("_")[2])
        means = means.dropna(how="all").reindex(columns=[*METRICS, "n"])
        if len(means):
            look_ahead = trials["look_ahead"] & (phase == "test")
            parts.append(means.assign(trial=trials["trial"], phase=phase, look_ahead=look_ahead))
    scores = pd.concat(parts) if parts else pd.DataFrame(columns=["trial", "phase"])
    return scores.assign(horizon=_ALL_HORIZONS, wavelet_level=None)


@dataclass(frozen=True, eq=False)
class _Grid:
    """The layout and the words that the grids of one group of trials share."""

    sweep: StoredSweep
    best: StoredRun
    """The run of the group's best trial."""
    trials: pd.DataFrame
    """The group's rows of trials.csv."""
    keys: list[str]
    """The swept keys that vary within the group."""
    choices: GridChoices

    @cached_property
    def across(self) -> str | None:
        """The key whose values head the columns: the chosen one, else lags, a level, or the last that is no wavelet.

        None if one key varies alone. The metrics then head the columns.
        """
        if len(self.keys) == 1:
            return None
        for name in (self.choices.across, "lags", "level"):
            if name and (named := keys_named(name, self.keys)):
                return named[0]
        return [key for key in self.keys if key not in WAVELET_KEYS][-1]

    @cached_property
    def down(self) -> list[str]:
        """The keys whose values label the rows, with the wavelet first."""
        others = [key for key in self.keys if key != self.across]
        return sorted(others, key=lambda key: key not in WAVELET_KEYS)

    def table(self, period: str, horizon: int, scores: pd.DataFrame) -> TextTable:
        """The grid of one period and horizon, from the group's `scores` there."""
        rows = self._rows(scores)
        metrics = self.choices.metrics
        labels = [name.capitalize() for name in short_keys(self.down)]
        if scores["look_ahead"].any():
            labels.append("Phase")
        if self.across:
            values = list(dict.fromkeys(map(cell_text, self.trials[self.across])))
            labels = ["Metric", *labels]
            columns = [_column_heading(self.across, value) for value in values]
            groups = [_cells_by_value(rows, metric, values) for metric in metrics]
        else:
            columns = list(metrics)
            groups = [_cells_by_metric(rows, metrics)]
        notes = self._notes(period, horizon, scores)
        if any(_NO_SCORE in row for group in groups for row in group):
            notes.append("A dash is a trial that failed, or a score that is undefined.")
        name = f"grid-{period}-{'mean' if horizon == _ALL_HORIZONS else horizon}"
        return TextTable(self._title(period, horizon), [*labels, *columns], groups, len(labels), notes, name)

    def _rows(self, scores: pd.DataFrame) -> _Rows:
        """Place each trial's `scores` in a row and a column. If any has look-ahead, each phase gets its own row."""
        rows: _Rows = {}
        has_look_ahead = scores["look_ahead"].any()
        trials = self.trials[["trial", "rank", *self.keys]].merge(scores, how="left", on="trial")
        for _, trial in trials.iterrows():
            labels = self._row_labels(trial)
            if pd.isna(trial["phase"]):  # it failed, and so has no phase to label a row with
                if not has_look_ahead:
                    rows.setdefault(labels, {})
                continue
            if has_look_ahead:
                phase = Leaky("look-ahead") if trial["look_ahead"] else trial["phase"]
                labels = (*labels, phase)
            column = cell_text(trial[self.across]) if self.across else _ONLY_COLUMN
            rows.setdefault(labels, {}).setdefault(column, trial)
        return rows

    def _row_labels(self, trial: pd.Series) -> tuple[str, ...]:
        """A trial's values of the keys that go down.

        Without a wavelet, the wavelet's other keys mean nothing. They are left empty, so that such trials share a row.
        """
        has_no_wavelet = any(trial.get(key) == "none" for key in WAVELET_KEYS)
        labels = []
        for key in self.down:
            is_unused = has_no_wavelet and key.startswith("wavelet.") and key not in WAVELET_KEYS
            labels.append("" if is_unused else cell_text(trial[key]))
        return tuple(labels)

    def _title(self, period: str, horizon: int) -> str:
        """The title of the grid of one period and horizon: its keys, how far ahead, and what is forecast."""
        horizons = self.best.config["horizons"]
        if horizon != _ALL_HORIZONS:
            when = f"{self.best.step.span(horizon)} ahead"
        elif len(horizons) == 1:
            when = f"{self.best.step.span(horizons[0])} ahead"
        else:
            when = f"as means over {counted(len(horizons), 'horizon')}"
        keys = [*self.down, self.across] if self.across else self.down
        what = subject(self.best, period) + errors_in(self.best.facts.target)
        return f"{PERIODS[period]} scores by {listed(short_keys(keys))}, {when}: {what}"

    def _notes(self, period: str, horizon: int, scores: pd.DataFrame) -> list[str]:
        """The notes under the grid of these `scores`, with all that a reader needs wherever it is pasted."""
        notes = []
        if shared := self._about_model() + self._about_inputs() + self._about_levels(scores):
            notes.append(" ".join(shared))
        notes.append(self._about_choice())
        if scores["n"].nunique() > 1:
            notes.append(f"The trials are scored on {scores['n'].min():,} to {scores['n'].max():,} samples.")
        notes += self._about_persistence(period, horizon)
        if scores["look_ahead"].any():
            notes.append(_LOOK_AHEAD)
        return notes

    def _is_swept(self, section: str) -> bool:
        """Whether any key in this section of the spec varies within the group."""
        return any(under(key, section) for key in self.keys)

    def _about_model(self) -> list[str]:
        """Sentences on the model that every trial has; none if it differs between trials or horizons."""
        if self._is_swept("model") or len(self.best.specs) > 1:
            return []
        sentences = [f"Model: {model_text(self.best)}."]
        if share := pretrained_share(self.best.specs[0]):
            sentences.append(
                f"{share:.0%} of each forecast is the pretrained network's, which reads no lags or wavelets."
            )
        return sentences

    def _about_inputs(self) -> list[str]:
        """Sentences on the inputs and transforms that every trial has, beside those that were swept."""
        spec = self.best.specs[0]
        if len(self.best.specs) > 1 or spec["model"]["type"] == "pretrained":
            return []
        shared = {section: value for section, value in spec.items() if not self._is_swept(section)}
        swept_columns = {key.partition(".")[2] for key in self.keys if under(key, "lags")}
        if swept_columns <= set(spec["lags"]):
            shared["lags"] = {column: lags for column, lags in spec["lags"].items() if column not in swept_columns}
        else:  # a key such as `lags` itself, of which it is not plain what it leaves alone
            shared["lags"] = {}
        sentences = []
        if inputs := inputs_text(self.best, shared):
            reads = "also reads" if swept_columns else "reads"
            sentences.append(f"Every trial {reads} {inputs}.")
        if transforms := transforms_text(shared):
            sentences.append(f"Transform of {transforms}.")
        return sentences

    def _about_levels(self, scores: pd.DataFrame) -> list[str]:
        """A sentence on the levels of the wavelets behind these `scores`; none without any, or if they were swept."""
        if "wavelet.level" in self.keys:
            return []
        levels = sorted({int(level) for level in scores["wavelet_level"].dropna()})
        return [f"The wavelets are of level {listed(levels, 'or')}."] if levels else []

    def _about_choice(self) -> str:
        """A sentence on how the best trial is marked, and by what it was chosen."""
        criterion = f"{self.sweep.facts.judged} {self.trials['objective'].iloc[0]}"
        if len(self.best.config["horizons"]) > 1:
            criterion += " over all horizons"
        return f"{self.choices.mark} marks the trial that was chosen, by its {criterion} and by no test score."

    def _about_persistence(self, period: str, horizon: int) -> list[str]:
        """A sentence with persistence's scores in one period and at one horizon; none if it has none there."""
        baseline = self.best.metrics.query("forecaster == 'persistence'")
        sentences = []
        for _, row in baseline[(baseline["phase"] == period) & (baseline["horizon"] == horizon)].iterrows():
            texts = {name: number(row[name], METRICS[name].has_unit) for name in self.choices.metrics}
            if defined := [f"{name} {text}" for name, text in texts.items() if text]:
                sentences.append(f"Persistence, which repeats the last value, has {listed(defined)}.")
        return sentences


def _column_heading(key: str, value: str) -> str:
    """The heading of the column in which `key` has this `value`, such as "3 lags" or "Level 2"."""
    if key.startswith("lags") and value.isdecimal():
        return counted(int(value), "lag")
    return f"{short_keys([key])[0].capitalize()} {value}"


def _cells_by_value(rows: _Rows, metric: str, values: list[str]) -> list[list[str]]:
    """The `rows` as text for one metric: its name, the row's labels, and a score for each of the columns' `values`."""
    return [[metric, *labels, *(_cell(row.get(value), metric) for value in values)] for labels, row in rows.items()]


def _cells_by_metric(rows: _Rows, metrics: Sequence[str]) -> list[list[str]]:
    """`rows` of one trial each as text: the row's labels, and the trial's score in each of the `metrics`."""
    return [[*labels, *(_cell(row.get(_ONLY_COLUMN), metric) for metric in metrics)] for labels, row in rows.items()]


def _cell(trial: pd.Series | None, metric: str) -> str:
    """A trial's score in a metric, marked if it is the chosen trial's honest one; a dash if there is none."""
    if trial is None:
        return _NO_SCORE
    text = number(trial[metric], METRICS[metric].has_unit)
    if not text:
        return _NO_SCORE
    return Best(text) if trial["rank"] == 1 and not trial["look_ahead"] else text
