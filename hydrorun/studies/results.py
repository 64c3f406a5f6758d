"""What a study's experiments gave, by source of the figures and over seeds."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from hydrorun.scoring.metrics import METRICS
from hydrorun.search.trial import OK, Result
from hydrorun.spec.errors import counted, listed
from hydrorun.studies.plan import CAUSAL, CONTROL, Plan, PlannedFit

SOURCES = ("published", "reproduced", "live", "causal", "persistence")
KEYS = ["model", "horizon", "phase", "metric"]


def _sources(fit: PlannedFit, phase: str) -> list[str]:
    """What a model's score in a phase counts as. Without look-ahead, the three protocols are one."""
    if fit.protocol == CAUSAL:
        return ["causal"]
    if fit.measurement.spec.look_ahead:
        return ["live"] if phase == "live" else ["reproduced"]
    return ["reproduced", "causal", *["live"] * (phase == "test")]


@dataclass(frozen=True, eq=False)
class Results:
    plan: Plan
    results: Sequence[Result]
    """One for each of the plan's jobs."""

    def _rows(self, name: str) -> Iterator[tuple[PlannedFit, dict[str, Any]]]:
        for fit, result in zip(self.plan.jobs, self.results, strict=True):
            yield from ((fit, row) for row in result.extra.get(name, []))

    @cached_property
    def seeds(self) -> pd.DataFrame:
        """Every metric for each model, horizon, phase, source and seed. Live scores are in the phase `test`."""
        rows = []
        for fit, row in self._rows("scores"):
            if row["forecaster"] == "model":
                sources = _sources(fit, row["phase"])
            else:
                sources = ["persistence"] * (fit.protocol != CAUSAL and row["phase"] != "live")
            labels = {"model": fit.model, "seed": fit.measurement.spec.seed}
            rows += [row | labels | {"source": each, "phase": row["phase"].replace("live", "test")} for each in sources]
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
        """`observed` and the median `forecast`, by model, horizon, source and rank."""
        rows = []
        for fit, row in self._rows("peaks"):
            rows += [row | {"model": fit.model, "source": source} for source in _sources(fit, row["phase"])]
            if fit.protocol != CAUSAL:
                rows.append(row | {"model": fit.model, "source": "persistence", "forecast": row["persistence"]})
        table = pd.DataFrame(rows, columns=["model", "horizon", "source", "rank", "observed", "forecast"])
        return table.groupby(["model", "horizon", "source", "rank"]).median()

    def structure(self, model: str, horizon: int, protocol: str) -> dict[str, Any] | None:
        """The resolved spec that answers for a horizon, from the first seed that has one."""
        specs = (spec for fit, spec in self._rows("structures") if (fit.model, fit.protocol) == (model, protocol))
        return next((spec for spec in specs if horizon in spec["horizons"]), None)

    @cached_property
    def models(self) -> dict[str, str]:
        """The record of each of the study's models that the budget covers."""
        return {fit.model: fit.record for fit in self.plan.jobs if not fit.model.startswith(CONTROL)}

    @cached_property
    def leaky(self) -> set[str]:
        return {fit.model for fit in self.plan.jobs if fit.protocol == CAUSAL}

    @property
    def failures(self) -> list[str]:
        reasons: dict[str, list[str]] = {}
        for fit, result in zip(self.plan.jobs, self.results, strict=True):
            if result.status != OK:
                reasons.setdefault(result.reason, []).append(fit.model + " (causal)" * (fit.protocol == CAUSAL))
        return [
            f"{counted(len(names), 'fit')} of {listed(dict.fromkeys(names), most=6)} failed: {reason}"
            for reason, names in reasons.items()
        ]

    @property
    def undefined(self) -> list[str]:
        """Why test scores are empty."""
        rows = (row for _, row in self._rows("scores") if row["forecaster"] == "model" and row["phase"] == "test")
        metric = self.plan.study.manifest.metric
        empty = any(math.isnan(row[metric]) for row in rows)
        return [f"{metric} is empty where it is undefined, as it is when the test period's flow is constant."] * empty

    def figures(self) -> pd.DataFrame:
        """One row for each published figure or gap in a table, with a column for each source and its spread."""
        models = self.summary.loc[lambda table: table.index.get_level_values("model").isin(list(self.models))]
        wide = models.unstack("source")
        columns: dict[str, Any] = {"published": pd.Series(self.plan.study.figures).rename_axis(KEYS)}
        for source in SOURCES[1:]:
            names = ("median",) if source == "persistence" else ("median", "lowest", "highest", "mad", "sd", "seeds")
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
