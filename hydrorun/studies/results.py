"""What a study's experiments gave, by source of the figures and over seeds."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hydrorun.core.wording import counted, listed
from hydrorun.scoring.metrics import METRICS
from hydrorun.search.trial import OK, Result
from hydrorun.studies.plan import AS_PUBLISHED, CAUSAL, CONTROL, RECIPE, Plan, PlannedFit
from hydrorun.studies.records import Source

HONEST_SOURCES = ("live", "causal", "same_memory")
"""The figures without look-ahead that stand beside those of a model that has it."""
SOURCES = ("published", "reproduced", *HONEST_SOURCES)
"""Where a model's figures can come from."""
BASELINES = ("persistence", "climatology", "recipe")
"""Where the figures come from that a model's are set beside."""
KEYS = ["model", "horizon", "phase", "metric"]
"""With its source, these identify a figure."""


class Peak(NamedTuple):
    """One of the highest observations, and its forecast."""

    observed: float
    forecast: float

    @property
    def error(self) -> float:
        """The size of the forecast's error, as a share of the observation. NaN unless that is above 0."""
        return abs(self.forecast / self.observed - 1) if self.observed > 0 else math.nan


def source_name(source: str) -> str:
    """What a page calls one of the `SOURCES` or `BASELINES`."""
    return "init's recipe" if source == "recipe" else source.replace("_", " ")


def sources_of(fit: PlannedFit, phase: str) -> list[str]:
    """The sources that a fit's score in a phase counts as. Without look-ahead, reproduced, live and causal are one."""
    if fit.protocol != AS_PUBLISHED:
        return [fit.protocol.replace("-", "_")]
    if fit.measurement.spec.look_ahead:
        return ["live"] if phase == "live" else ["reproduced"]
    if phase == "test":
        return ["reproduced", "causal", "live"]
    return ["reproduced", "causal"]


def _sources_of_row(fit: PlannedFit, row: dict[str, Any]) -> list[str]:
    """The sources that a row of a fit's scores counts as. A baseline's is taken once, from the fit as published."""
    if row["forecaster"] == "model":
        return sources_of(fit, row["phase"])
    if fit.protocol == AS_PUBLISHED and row["phase"] != "live":
        return [row["forecaster"]]
    return []


@dataclass(frozen=True, eq=False)
class Results:
    """The results of all the fits of a plan, and the views of them that its tables and figures need."""

    plan: Plan
    results: Sequence[Result]
    """One for each of the plan's jobs."""

    @property
    def metric(self) -> str:
        """The metric that the study judges its models by."""
        return self.plan.study.manifest.metric

    def rows(self, name: str) -> Iterator[tuple[PlannedFit, dict[str, Any]]]:
        """Each row that the measurements keep under this name, such as `scores` or `peaks`, with its fit."""
        for fit, result in zip(self.plan.jobs, self.results, strict=True):
            for row in result.extra.get(name, []):
                yield fit, row

    @cached_property
    def seeds(self) -> pd.DataFrame:
        """Every metric for each model, horizon, phase, source and seed. Live scores are in the phase `test`."""
        rows = []
        for fit, row in self.rows("scores"):
            models = [fit.model]
            if fit.protocol == RECIPE:  # it stands beside every model of its record, at that model's horizons
                models = [name for name in self.models_on(fit.record) if row["horizon"] in self.horizons[name]]
            phase = "test" if row["phase"] == "live" else row["phase"]
            scores = row | {"seed": fit.measurement.spec.seed, "phase": phase}
            for model in models:
                rows += [scores | {"model": model, "source": source} for source in _sources_of_row(fit, row)]
        columns = ["model", "horizon", "phase", "source", "seed", "n", *METRICS]
        return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(METRICS, float))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """`median`, `lowest`, `highest`, `sd`, `mad` (median absolute deviation) and `seeds`, by KEYS and source."""
        long = self.seeds.melt(["model", "horizon", "phase", "source"], list(METRICS), "metric")
        table = long.groupby([*KEYS, "source"], sort=False)["value"].agg(["median", "min", "max", "std", "count"])
        groups = [long[key] for key in (*KEYS, "source")]
        deviations = (long["value"] - long["value"].groupby(groups).transform("median")).abs()
        table = table.set_axis(["median", "lowest", "highest", "sd", "seeds"], axis="columns")
        return table.assign(mad=deviations.groupby(groups).median())

    @cached_property
    def values(self) -> dict[tuple[Any, ...], float]:
        """The published figure or the median over seeds, by KEYS and source."""
        published = {(*key, "published"): value for key, value in self.plan.study.figures.items()}
        return published | self.summary["median"].dropna().to_dict()  # type: ignore[return-value]

    @cached_property
    def deviations(self) -> dict[Any, float]:
        """The median absolute deviation over seeds, by KEYS and source."""
        return self.summary["mad"].to_dict()

    @cached_property
    def peaks(self) -> dict[Any, Peak]:
        """The highest observations with their median forecasts, by period, model, horizon, source and rank."""
        rows = []
        for fit, row in self.rows("peaks"):
            forecasts = dict.fromkeys(sources_of(fit, "test"), row["forecast"])
            if fit.protocol == AS_PUBLISHED:
                forecasts |= {"live": row["live"], "persistence": row["persistence"]}
            rows += [row | {"model": fit.model, "source": name, "forecast": value} for name, value in forecasts.items()]
        keys = ["period", "model", "horizon", "source", "rank"]
        medians = pd.DataFrame(rows, columns=[*keys, "observed", "forecast"]).groupby(keys).median()
        return {key: Peak(observed, forecast) for key, observed, forecast in medians.itertuples()}

    def score(self, models: Iterable[str], horizon: int, source: str, metric: str | None = None) -> float:
        """The median of these models' test scores from a source; by default, in the study's own metric."""
        keys = ((model, horizon, "test", metric or self.metric, source) for model in models)
        values = [self.values[key] for key in keys if key in self.values]
        return float(np.median(values)) if values else math.nan

    def structure(self, model: str, horizon: int, protocol: str) -> dict[str, Any] | None:
        """A model's resolved spec for a horizon under a protocol, from the first seed that has one."""
        specs = (spec for fit, spec in self.rows("structures") if (fit.model, fit.protocol) == (model, protocol))
        return next((spec for spec in specs if horizon in spec["horizons"]), None)

    @cached_property
    def models(self) -> dict[str, str]:
        """The record of each of the study's models that the budget covers."""
        own = (fit for fit in self.plan.jobs if fit.protocol != RECIPE and not fit.model.startswith(CONTROL))
        return {fit.model: fit.record for fit in own}

    def models_on(self, record: str) -> list[str]:
        """The models that were run on the record of this name."""
        return [name for name, own in self.models.items() if own == record]

    def source_of(self, model: str) -> Source:
        """The record that a model was run on."""
        return self.plan.sources[self.models[model]]

    @cached_property
    def horizons(self) -> dict[str, list[int]]:
        """The horizons of each model, by its name."""
        return {fit.model: fit.measurement.spec.horizons for fit in self.plan.jobs}

    def families_on(self, record: str) -> dict[str, list[str]]:
        """The models of each family that were run on a record. A family that has none is left out."""
        run = self.models_on(record)
        families = {}
        for label, members in self.plan.study.families.items():
            if names := [name for name in members if name in run]:
                families[label] = names
        return families

    @cached_property
    def leaky(self) -> set[str]:
        """The models that look ahead as they were published."""
        return {fit.model for fit in self.plan.jobs if fit.protocol == CAUSAL}

    def any_leaky(self, models: Iterable[str]) -> bool:
        """Whether any of these models looks ahead as it was published."""
        return not self.leaky.isdisjoint(models)

    def sources_for(self, models: Iterable[str]) -> tuple[str, ...]:
        """The `SOURCES` to show for these models. Without look-ahead, the honest figures are the reproduced ones."""
        return SOURCES if self.any_leaky(models) else ("published", "reproduced")

    @property
    def failures(self) -> list[str]:
        """A sentence for each reason for which fits failed, naming their models."""
        reasons: dict[str, list[str]] = {}
        for fit, result in zip(self.plan.jobs, self.results, strict=True):
            if result.status != OK:
                name = fit.model if fit.protocol == AS_PUBLISHED else f"{fit.model} ({fit.protocol})"
                reasons.setdefault(result.reason, []).append(name)
        return [
            f"{counted(len(names), 'fit')} of {listed(dict.fromkeys(names), most=6)} failed: {reason}"
            for reason, names in reasons.items()
        ]

    @property
    def undefined(self) -> list[str]:
        """A sentence on why test scores are empty, if any is."""
        rows = (row for _, row in self.rows("scores") if row["forecaster"] == "model" and row["phase"] == "test")
        if not any(math.isnan(row[self.metric]) for row in rows):
            return []
        return [f"{self.metric} is empty where it is undefined, as it is when the test period's flow is constant."]

    def figures(self) -> pd.DataFrame:
        """One row for each published figure or gap in a table, with a column for each source and its spread."""
        study = self.plan.study
        is_of_the_study = self.summary.index.get_level_values("model").isin(list(self.models))
        wide = self.summary.loc[is_of_the_study].unstack("source")
        columns: dict[str, Any] = {"published": pd.Series(study.figures).rename_axis(KEYS)}
        for source in ("reproduced", *HONEST_SOURCES, *BASELINES):
            columns[source] = wide.get(("median", source))
            if source not in BASELINES:
                for name in ("lowest", "highest", "mad", "sd", "seeds"):
                    columns[f"{source}_{name}"] = wide.get((name, source))
        table = pd.DataFrame(columns).reset_index()
        table = table[table["metric"].isin({metric for *_, metric in study.figures})]
        records = table["model"].map({model.name: model.record for model in study.models})
        is_the_papers = records.isin([name for name, source in self.plan.sources.items() if source.is_the_papers])
        return table.assign(
            difference=(table["reproduced"] - table["published"]).where(is_the_papers),
            record=records.map({name: source.choice.label for name, source in self.plan.sources.items()}),
            look_ahead=table["model"].isin(self.leaky),
        )
