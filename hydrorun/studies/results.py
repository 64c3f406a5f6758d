"""What a study's experiments gave, by source of the figures and over seeds."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hydrorun.core.wording import counted, listed
from hydrorun.scoring.metrics import METRICS
from hydrorun.search.trial import OK, Result
from hydrorun.studies.plan import AS_PUBLISHED, CAUSAL, CONTROL, RECIPE, Plan, PlannedFit

SOURCES = ("published", "reproduced", "live", "causal", "same_memory")
"""Of a model's figures."""
BASELINES = ("persistence", "climatology", "recipe")
"""Of the figures that they are set beside."""
KEYS = ["model", "horizon", "phase", "metric"]


def source_name(source: str) -> str:
    return "init's recipe" if source == "recipe" else source.replace("_", " ")


def sources_of(fit: PlannedFit, phase: str) -> list[str]:
    """What a model's score in a phase counts as. Without look-ahead, reproduced, live and causal are one."""
    if fit.protocol != AS_PUBLISHED:
        return [fit.protocol.replace("-", "_")]
    if fit.measurement.spec.look_ahead:
        return ["live"] if phase == "live" else ["reproduced"]
    return ["reproduced", "causal", *["live"] * (phase == "test")]


@dataclass(frozen=True, eq=False)
class Results:
    plan: Plan
    results: Sequence[Result]
    """One for each of the plan's jobs."""

    def rows(self, name: str) -> Iterator[tuple[PlannedFit, dict[str, Any]]]:
        """What the measurements keep under this name."""
        for fit, result in zip(self.plan.jobs, self.results, strict=True):
            yield from ((fit, row) for row in result.extra.get(name, []))

    @cached_property
    def seeds(self) -> pd.DataFrame:
        """Every metric for each model, horizon, phase, source and seed. Live scores are in the phase `test`."""
        rows = []
        for fit, row in self.rows("scores"):
            if row["forecaster"] == "model":
                sources = sources_of(fit, row["phase"])
            else:
                sources = [row["forecaster"]] * (fit.protocol == AS_PUBLISHED and row["phase"] != "live")
            models = [fit.model]
            if fit.protocol == RECIPE:  # it stands beside every model of its record, at that model's horizons
                models = [name for name in self.models_on(fit.record) if row["horizon"] in self.horizons[name]]
            own = row | {"seed": fit.measurement.spec.seed, "phase": row["phase"].replace("live", "test")}
            rows += [own | {"model": model, "source": source} for model in models for source in sources]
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
        """The published figure or the median, by KEYS and source."""
        published = {(*key, "published"): value for key, value in self.plan.study.figures.items()}
        return published | self.summary["median"].dropna().to_dict()  # type: ignore[return-value]

    @cached_property
    def peaks(self) -> pd.DataFrame:
        """`observed` and the median `forecast`, by period, model, horizon, source and rank."""
        rows = []
        for fit, row in self.rows("peaks"):
            forecasts = dict.fromkeys(sources_of(fit, "test"), row["forecast"])
            if fit.protocol == AS_PUBLISHED:
                forecasts |= {"live": row["live"], "persistence": row["persistence"]}
            rows += [row | {"model": fit.model, "source": name, "forecast": value} for name, value in forecasts.items()]
        keys = ["period", "model", "horizon", "source", "rank"]
        return pd.DataFrame(rows, columns=[*keys, "observed", "forecast"]).groupby(keys).median()

    def score(self, models: Iterable[str], horizon: int, source: str, metric: str | None = None) -> float:
        """The median of these models' test scores; by default, in the study's own metric."""
        keys = ((model, horizon, "test", metric or self.plan.study.manifest.metric, source) for model in models)
        values = [self.values[key] for key in keys if key in self.values]
        return float(np.median(values)) if values else math.nan

    def structure(self, model: str, horizon: int, protocol: str) -> dict[str, Any] | None:
        """The resolved spec that answers for a horizon, from the first seed that has one."""
        specs = (spec for fit, spec in self.rows("structures") if (fit.model, fit.protocol) == (model, protocol))
        return next((spec for spec in specs if horizon in spec["horizons"]), None)

    @cached_property
    def models(self) -> dict[str, str]:
        """The record of each of the study's models that the budget covers."""
        own = (fit for fit in self.plan.jobs if fit.protocol != RECIPE and not fit.model.startswith(CONTROL))
        return {fit.model: fit.record for fit in own}

    def models_on(self, record: str) -> list[str]:
        return [name for name, own in self.models.items() if own == record]

    @cached_property
    def horizons(self) -> dict[str, list[int]]:
        return {fit.model: fit.measurement.spec.horizons for fit in self.plan.jobs}

    def families_on(self, record: str) -> dict[str, list[str]]:
        """Those that the budget covers."""
        run = self.models_on(record)
        families = {label: [name for name in names if name in run] for label, names in self.plan.study.families.items()}
        return {label: names for label, names in families.items() if names}

    @cached_property
    def leaky(self) -> set[str]:
        return {fit.model for fit in self.plan.jobs if fit.protocol == CAUSAL}

    @property
    def failures(self) -> list[str]:
        reasons: dict[str, list[str]] = {}
        for fit, result in zip(self.plan.jobs, self.results, strict=True):
            if result.status != OK:
                reasons.setdefault(result.reason, []).append(
                    fit.model + f" ({fit.protocol})" * (fit.protocol != AS_PUBLISHED)
                )
        return [
            f"{counted(len(names), 'fit')} of {listed(dict.fromkeys(names), most=6)} failed: {reason}"
            for reason, names in reasons.items()
        ]

    @property
    def undefined(self) -> list[str]:
        """Why test scores are empty."""
        rows = (row for _, row in self.rows("scores") if row["forecaster"] == "model" and row["phase"] == "test")
        metric = self.plan.study.manifest.metric
        empty = any(math.isnan(row[metric]) for row in rows)
        return [f"{metric} is empty where it is undefined, as it is when the test period's flow is constant."] * empty

    def figures(self) -> pd.DataFrame:
        """One row for each published figure or gap in a table, with a column for each source and its spread."""
        models = self.summary.loc[lambda table: table.index.get_level_values("model").isin(list(self.models))]
        wide = models.unstack("source")
        columns: dict[str, Any] = {"published": pd.Series(self.plan.study.figures).rename_axis(KEYS)}
        for source in (*SOURCES[1:], *BASELINES):
            names = ("median",) if source in BASELINES else ("median", "lowest", "highest", "mad", "sd", "seeds")
            columns |= {f"{source}_{name}".removesuffix("_median"): wide.get((name, source)) for name in names}
        table = pd.DataFrame(columns).reset_index()
        table = table[table["metric"].isin({key[-1] for key in self.plan.study.figures})]
        sources = table["model"].map({model.name: model.record for model in self.plan.study.models})
        own = sources.map({name: source.is_the_papers for name, source in self.plan.sources.items()}).eq(True)
        return table.assign(
            difference=(table["reproduced"] - table["published"]).where(own),
            record=sources.map({name: source.choice.label for name, source in self.plan.sources.items()}),
            look_ahead=table["model"].isin(self.leaky),
        )
