"""A paper's tables, rebuilt with hydrorun's figures beside the published ones."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from hydrorun.core.wording import counted
from hydrorun.reporting.formats.document import Leaky, TextTable
from hydrorun.reporting.wording import lags_text, number
from hydrorun.scoring.metrics import METRICS
from hydrorun.stations.columns import describe
from hydrorun.studies.manifest import PaperTable
from hydrorun.studies.plan import AS_PUBLISHED, CAUSAL
from hydrorun.studies.results import BASELINES, SOURCES, Results, source_name
from hydrorun.studies.study import FIGURE

LOOK_AHEAD = "With a decomposition, the reproduced figures have LOOK-AHEAD. Live and causal ones have none."
_HEADINGS = {"same_memory": "Same memory", "recipe": "init"}
Row = Mapping[Any, Any]


def caveats(results: Results, models: list[str]) -> list[str]:
    """What a reader of these models' figures must know."""
    sources = [results.plan.sources[results.models[name]] for name in models if name in results.models]
    notes = [source.caveat for source in sources if source.caveat]
    if results.plan.budget_name != "full":
        notes.append(f"Run at the {results.plan.budget_name} budget, which is less than the full one.")
    return list(dict.fromkeys(notes)) + [LOOK_AHEAD] * bool(results.leaky & set(models))


class Rebuilt:
    """One of the paper's tables, with the rows that the budget covers."""

    def __init__(self, table: PaperTable, results: Results) -> None:
        self.table, self.results = table, results
        published = results.plan.study.published(table)
        self.published = published[published["model"].isin(list(results.models))]
        self.rows: list[Row] = list(self.published.to_dict("records"))
        self.title = f"Table {table.number.partition('-')[0]}. {table.title}"
        self.notes = caveats(results, self.published["model"].tolist())
        if left := published["model"].nunique() - self.published["model"].nunique():
            self.notes.append(f"This budget leaves out {counted(left, 'model')} of the table.")
        self.figures = [found for heading in published.columns if (found := FIGURE.fullmatch(heading))]

    def side_by_side(self) -> TextTable | None:
        """The one figure that matters most, with a column for each source."""
        if self.table.settings or not self.rows:
            return None
        return self._peak_errors() if "rank" in self.published else self._headline()

    def in_full(self) -> TextTable | None:
        """In the paper's layout, with a line for each source."""
        if not self.rows:
            return None
        if self.table.settings:
            return self._structures()
        if "rank" in self.published:
            return self._peaks()
        return self._by_horizon() if self.table.across == "horizons" else self._by_metric()

    def _value(self, row: Row, phase: str, metric: str, source: str) -> float:
        return self.results.values.get((row["model"], row["horizon"], phase, metric, source), math.nan)

    def _cell(self, row: Row, phase: str, metric: str, source: str) -> str:
        if source == "published":
            return str(row.get(f"{phase} {metric}", ""))
        return score_text(self._value(row, phase, metric, source), metric)

    def _spread(self, row: Row, source: str, *names: str) -> list[float]:
        key = (row["model"], row["horizon"], "test", self.results.plan.study.manifest.metric, source)
        summary = self.results.summary
        if source in BASELINES or key not in summary.index or summary.at[key, "seeds"] == 1:
            return [math.nan] * len(names)
        return [float(summary.at[key, name]) for name in names]  # type: ignore[arg-type]

    def _sources(self, models: list[str]) -> list[str]:
        """Without look-ahead, live and causal figures are the reproduced ones."""
        return [*(SOURCES if self.results.leaky & set(models) else SOURCES[:2]), "persistence"]

    def _label(self, source: str, models: list[str]) -> str:
        is_leaky = source == "reproduced" and self.results.leaky & set(models)
        return Leaky(source) if is_leaky else source_name(source)

    def _headline(self) -> TextTable:
        metric, sources = self.results.plan.study.manifest.metric, self.results.plan.sources
        own = [sources[self.results.models[row["model"]]].is_the_papers for row in self.rows]
        groups: dict[str, list[list[str]]] = {}
        honest = [*self._sources(self.published["model"].tolist())[2:-1], *BASELINES]
        for row, is_own in zip(self.rows, own, strict=True):
            published, reproduced, *others = (
                self._value(row, "test", metric, each) for each in (*SOURCES[:2], *honest)
            )
            difference = [reproduced - published if is_own else math.nan] * any(own)
            values = [published, reproduced, *difference, *self._spread(row, "reproduced", "mad"), *others]
            several = (self.published["model"] == row["model"]).sum() > 1
            cells = [row["model"], f"t+{row['horizon']}", *(score_text(value, metric) for value in values)]
            groups.setdefault(row["model"] * bool(several), []).append(cells)
        headings = ["Model", "Lead", "Published", "Reproduced", *["Diff."] * any(own), "±"]
        headings += [_HEADINGS.get(source, source.capitalize()) for source in honest]
        title = f"{self.title}: test {metric}"
        return TextTable(title, headings, list(groups.values()), 2, self.notes)

    def _by_metric(self) -> TextTable:
        metric = self.results.plan.study.manifest.metric
        labels = [name for name in self.published.columns[2:] if not FIGURE.fullmatch(name)]
        groups = []
        for row in self.rows:
            group: list[list[str]] = []
            for source in self._sources([row["model"]]):
                names = [row["model"], f"t+{row['horizon']}", *(row[name] for name in labels)]
                span = " to ".join(
                    filter(None, (score_text(x, metric) for x in self._spread(row, source, "lowest", "highest")))
                )
                cells = [self._cell(row, found[1], found[2], source) for found in self.figures]
                group.append(
                    [*(name * (not group) for name in names), self._label(source, [row["model"]]), *cells, span]
                )
            groups.append(group)
        figures = [f"{found[1].capitalize()} {found[2]}" for found in self.figures]
        headings = ["Model", "Lead", *labels, "Figures", *figures, f"Test {metric} by seed"]
        return TextTable(self.title, headings, groups, 3 + len(labels), self.notes)

    def _by_horizon(self) -> TextTable:
        horizons = sorted(set(self.published["horizon"]))
        by_key = {(row["model"], row["horizon"]): row for row in self.rows}
        groups = []
        for phase in dict.fromkeys(found[1] for found in self.figures):
            for model in dict.fromkeys(self.published["model"]):
                group: list[list[str]] = []
                for metric in (found[2] for found in self.figures if found[1] == phase):
                    for source in self._sources([model]):
                        cells = [self._cell(by_key[model, horizon], phase, metric, source) for horizon in horizons]
                        names = [phase * (not group), model * (not group), metric * (source == "published")]
                        group.append([*names, self._label(source, [model]), *cells])
                groups.append(group)
        headings = ["Period", "Model", "Indicator", "Figures", *(f"t+{horizon}" for horizon in horizons)]
        return TextTable(self.title, headings, groups, 4, self.notes)

    def _structures(self) -> TextTable:
        found = {
            source: [self.results.structure(row["model"], row["horizon"], protocol) for row in self.rows]
            for source, protocol in (("reproduced", AS_PUBLISHED), ("causal", CAUSAL))
        }
        groups = []
        for heading in self.published.columns[2:]:
            group = [[heading, "published", *(row[heading] for row in self.rows)]]
            key = self.table.settings[heading]
            for source, specs in found.items():
                if any(specs):
                    group.append(["", source, *(_setting(spec, key) if spec else "" for spec in specs)])
            groups.append(group)
        headings = ["Setting", "Figures", *(f"{row['model']} t+{row['horizon']}" for row in self.rows)]
        notes = [*self.notes, "hydrorun's structures are those of the first seed, chosen before the test period."]
        return TextTable(self.title, headings, groups, len(headings), notes)

    def _peak_pairs(self, model: str, source: str) -> pd.DataFrame:
        """`observed`, `forecast` and the size of the relative `error`, by rank."""
        published = self.published[self.published["model"] == model]
        pairs = published[["rank", "observed", "forecast"]].astype(float).set_index("rank")
        if source != "published":
            key = (self.table.peaks, model, published["horizon"].iloc[0], source)
            pairs = self.results.peaks.reindex([(*key, rank) for rank in pairs.index]).set_axis(pairs.index)
        return pairs.assign(error=(pairs["forecast"] / pairs["observed"].where(pairs["observed"] > 0) - 1).abs())

    def _peak_errors(self) -> TextTable:
        sources = [*SOURCES, "persistence"]
        rows = [
            [model, *(_percent(self._peak_pairs(model, source)["error"].mean()) for source in sources)]
            for model in dict.fromkeys(self.published["model"])
        ]
        title = f"{self.title}: mean relative error"
        return TextTable(title, ["Model", *(source_name(each).capitalize() for each in sources)], [rows], 1, self.notes)

    def _peaks(self) -> TextTable:
        models = list(dict.fromkeys(self.published["model"]))
        sources = self._sources(models)
        pairs = {(model, source): self._peak_pairs(model, source) for model in models for source in sources}
        groups = []
        for i in range(self.published["rank"].nunique()):
            group: list[list[str]] = []
            for source in sources:
                cells = []
                for observed, forecast, error in (pairs[model, source].iloc[i] for model in models):
                    cells += [f"{number(forecast, True)} / {number(observed, True)}", _percent(error)]
                group.append([str(i + 1) * (not group), self._label(source, models), *cells])
            groups.append(group)
        headings = ["Rank", "Figures", *(text for model in models for text in (model, "Error"))]
        return TextTable(f"{self.title}: forecast / observed", headings, groups, 2, self.notes)


def score_text(value: float, metric: str) -> str:
    """Small errors keep four decimals, as the papers print them."""
    small = METRICS[metric].has_unit and abs(value) < 1
    return f"{value:z.4f}" if small else number(value, METRICS[metric].has_unit)


def _percent(share: float) -> str:
    return "" if math.isnan(share) else f"{share:.0%}"


def _setting(spec: dict[str, Any], key: str) -> str:
    if key == "lags":
        return lags_text(spec["lags"])
    if key.startswith("lags:"):
        own = {name: each for name, each in spec["lags"].items() if describe(name, None).kind == key.partition(":")[2]}
        parts = {name: each if isinstance(each, dict) else {} for name, each in own.items()}
        texts = [f"{name} {', '.join(each)}" for name, each in parts.items() if each]
        return "; ".join(texts) or "none" * bool(own)
    if key == "model.output_bias" and "bias" in spec["model"] and spec["model"]["output_bias"] is None:
        key = "model.bias"
    value: Any = spec | {"model": spec["model"] | {"layers": len(spec["model"].get("hidden") or [])}}
    for name in key.split("."):
        if isinstance(value, dict):
            value = value.get(name)
        elif isinstance(value, list):
            value = value[int(name)] if int(name) < len(value) else None
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "-".join(dict.fromkeys(map(str, value)))
    return "" if value is None else f"{value:.4f}" if isinstance(value, float) else str(value)
