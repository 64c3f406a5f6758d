"""A sweep's scores as theses print them: for each horizon, the wavelets down and the lags or levels across."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from hydrorun.core.wording import counted, listed
from hydrorun.reporting.formats.document import Best, Leaky, TextTable
from hydrorun.reporting.sweep.tables import cell_text, short_keys, varying_keys
from hydrorun.reporting.wording import PERIODS, errors_in, inputs_text, model_text, number, subject, transforms_text
from hydrorun.scoring.metrics import METRICS
from hydrorun.spec.search import under
from hydrorun.store.run import StoredRun
from hydrorun.store.sweep import StoredSweep

_WAVELET = ("wavelet", "wavelet.name")
_ALL_HORIZONS = 0
_NO_SCORE = "–"
_LOOK_AHEAD = (
    "LOOK-AHEAD: in the rows so marked, the whole record was decomposed first, so the inputs hold future values. Only "
    "their live scores are those of real forecasts."
)


@dataclass(frozen=True)
class GridChoices:
    metrics: Sequence[str] = ("RMSE", "NSE")
    periods: Sequence[str] = ("test",)
    horizons: Sequence[int] | None = None
    across: str | None = None
    """The key whose values head the columns."""
    mark: str = "Bold"
    """What the format marks the chosen trial with."""


def keys_named(name: str, keys: Sequence[str]) -> list[str]:
    """Those that a user may mean: `level` is wavelet.level, and `lags` is lags.flow."""
    return [name] if name in keys else [key for key in keys if name in key.split(".")]


def grid_tables(sweep: StoredSweep, choices: GridChoices) -> Iterator[TextTable]:
    """One for each group of trials, period and horizon."""
    every = _means_as_scores(sweep) if sweep.scores is None else sweep.scores.drop(columns=["rank", *sweep.facts.keys])
    for group, best in sweep.best.items():
        trials = sweep.trials[sweep.trials["group"] == group]
        if not (keys := varying_keys(sweep, trials)):
            continue
        grid, scores = _Grid(sweep, best, trials, keys, choices), every[every["trial"].isin(trials["trial"])]
        for period in choices.periods:
            in_period = scores[scores["phase"].isin(["test", "live"] if period == "test" else [period])]
            for horizon, rows in in_period.groupby("horizon"):
                if not choices.horizons or horizon in (_ALL_HORIZONS, *choices.horizons):
                    yield grid.table(period, int(str(horizon)), rows)


def _means_as_scores(sweep: StoredSweep) -> pd.DataFrame:
    """A sweep of format 1 has each trial's test scores only as means over its horizons."""
    parts = []
    for phase in ("test", "live"):
        means = sweep.trials.filter(regex=f"^{phase}_").rename(columns=lambda name: name.partition("_")[2])
        means = means.dropna(how="all").reindex(columns=[*METRICS, "n"])
        look_ahead = sweep.trials["look_ahead"] & (phase == "test")
        if len(means):
            parts.append(means.assign(trial=sweep.trials["trial"], phase=phase, look_ahead=look_ahead))
    scores = pd.concat(parts) if parts else pd.DataFrame(columns=["trial", "phase"])
    return scores.assign(horizon=_ALL_HORIZONS, wavelet_level=None)


@dataclass(frozen=True, eq=False)
class _Grid:
    sweep: StoredSweep
    best: StoredRun
    trials: pd.DataFrame
    """Those of one group."""
    keys: list[str]
    """Those that vary among them."""
    choices: GridChoices

    @property
    def across(self) -> str | None:
        """None if one key varies alone. The metrics then head the columns."""
        wanted = filter(None, (self.choices.across, "lags", "level"))
        named = [key for name in wanted for key in keys_named(name, self.keys)]
        last = [key for key in reversed(self.keys) if key not in _WAVELET]
        return next(iter(named + last)) if len(self.keys) > 1 else None

    @property
    def down(self) -> list[str]:
        return sorted((key for key in self.keys if key != self.across), key=lambda key: key not in _WAVELET)

    def _row_label(self, trial: pd.Series) -> tuple[str, ...]:
        """Without a wavelet, its other keys mean nothing, and those trials share a row."""
        is_plain = any(trial.get(key) == "none" for key in _WAVELET)
        unused = [key for key in self.down if is_plain and key.startswith("wavelet.") and key not in _WAVELET]
        return tuple("" if key in unused else cell_text(trial[key]) for key in self.down)

    def _rows(self, scores: pd.DataFrame) -> dict[tuple[str, ...], dict[str, pd.Series]]:
        """By a row's labels and then by the column's value, the trial with its scores."""
        rows: dict[tuple[str, ...], dict[str, pd.Series]] = {}
        has_look_ahead = scores["look_ahead"].any()
        trials = self.trials[["trial", "rank", *self.keys]].merge(scores, how="left", on="trial")
        for _, trial in trials.iterrows():
            label = self._row_label(trial)
            if pd.isna(trial["phase"]):  # it failed
                if not has_look_ahead:
                    rows.setdefault(label, {})
                continue
            if has_look_ahead:
                label += (Leaky("look-ahead") if trial["look_ahead"] else trial["phase"],)
            rows.setdefault(label, {}).setdefault(cell_text(trial[self.across]) if self.across else "", trial)
        return rows

    def table(self, period: str, horizon: int, scores: pd.DataFrame) -> TextTable:
        rows, metrics = self._rows(scores), self.choices.metrics
        labels = [name.capitalize() for name in short_keys(self.down)] + ["Phase"] * bool(scores["look_ahead"].any())
        if self.across:
            values = list(dict.fromkeys(map(cell_text, self.trials[self.across])))
            labels, columns = ["Metric", *labels], [_heading(self.across, value) for value in values]
            groups = [
                [[metric, *label, *(_cell(row.get(value), metric) for value in values)] for label, row in rows.items()]
                for metric in metrics
            ]
        else:
            columns = list(metrics)
            groups = [[[*label, *(_cell(row.get(""), metric) for metric in metrics)] for label, row in rows.items()]]
        notes = self._notes(period, horizon, scores)
        if any(_NO_SCORE in row for group in groups for row in group):
            notes.append("A dash is a trial that failed, or a score that is undefined.")
        name = f"grid-{period}-{horizon or 'mean'}"
        return TextTable(self._title(period, horizon), [*labels, *columns], groups, len(labels), notes, name)

    def _title(self, period: str, horizon: int) -> str:
        horizons, span = self.best.config["horizons"], self.best.step.span
        when = f"{span(horizon or horizons[0])} ahead"
        if horizon == _ALL_HORIZONS and len(horizons) > 1:
            when = f"as means over {counted(len(horizons), 'horizon')}"
        keys = listed(short_keys([*self.down, *filter(None, [self.across])]))
        what = subject(self.best, period) + errors_in(self.best.facts.target)
        return f"{PERIODS[period]} scores by {keys}, {when}: {what}"

    def _about_model(self) -> list[str]:
        if any(under(key, "model") for key in self.keys) or len(self.best.specs) > 1:
            return []
        notes, model = [f"Model: {model_text(self.best)}."], self.best.specs[0]["model"]
        if share := 1 if model["type"] == "pretrained" else (model.get("pretrained") or {}).get("share"):
            notes.append(f"{share:.0%} of each forecast is the pretrained network's, which reads no lags or wavelets.")
        return notes

    def _about_inputs(self) -> list[str]:
        """What every trial has, beside that which was swept."""
        spec = self.best.specs[0]
        if len(self.best.specs) > 1 or spec["model"]["type"] == "pretrained":
            return []
        swept = [key.partition(".")[2] for key in self.keys if under(key, "lags")]
        lags = {column: each for column, each in spec["lags"].items() if column not in swept}
        shared = {key: value for key, value in spec.items() if not any(under(each, key) for each in self.keys)}
        inputs = inputs_text(self.best, shared | {"lags": lags if set(swept) <= set(spec["lags"]) else {}})
        notes = [f"Every trial {'also ' * bool(swept)}reads {inputs}."] if inputs else []
        if transforms := transforms_text(shared):
            notes.append(f"Transform of {transforms}.")
        return notes

    def _notes(self, period: str, horizon: int, scores: pd.DataFrame) -> list[str]:
        criterion = f"{self.sweep.facts.judged} {self.trials['objective'].iloc[0]}"
        over = " over all horizons" * (len(self.best.config["horizons"]) > 1)
        design = self._about_model() + self._about_inputs()
        if "wavelet.level" not in self.keys and (levels := sorted(set(scores["wavelet_level"].dropna()))):
            design.append(f"The wavelets are of level {listed(map(int, levels), 'or')}.")
        chosen = f"{self.choices.mark} marks the trial that was chosen, by its {criterion}{over} and by no test score."
        notes = [" ".join(design), chosen] if design else [chosen]
        if scores["n"].nunique() > 1:
            notes.append(f"The trials are scored on {scores['n'].min():,} to {scores['n'].max():,} samples.")
        baseline = self.best.metrics.query("forecaster == 'persistence'")
        for _, row in baseline[(baseline["phase"] == period) & (baseline["horizon"] == horizon)].iterrows():
            figures = [(name, number(row[name], METRICS[name].has_unit)) for name in self.choices.metrics]
            if known := [f"{name} {text}" for name, text in figures if text]:
                notes.append(f"Persistence, which repeats the last value, has {listed(known)}.")
        return notes + [_LOOK_AHEAD] * bool(scores["look_ahead"].any())


def _heading(key: str, value: str) -> str:
    if key.startswith("lags") and value.isdecimal():
        return counted(int(value), "lag")
    return f"{short_keys([key])[0].capitalize()} {value}"


def _cell(trial: pd.Series | None, metric: str) -> str:
    text = "" if trial is None else number(trial[metric], METRICS[metric].has_unit)
    if trial is None or not text:
        return _NO_SCORE
    return Best(text) if trial["rank"] == 1 and not trial["look_ahead"] else text
