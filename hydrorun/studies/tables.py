"""A paper's tables, rebuilt with hydrorun's figures beside the published ones."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from hydrorun.core.wording import counted
from hydrorun.reporting.design import lags_text
from hydrorun.reporting.formats.document import Leaky, TextTable
from hydrorun.reporting.wording import number
from hydrorun.scoring.metrics import METRICS
from hydrorun.stations.columns import describe
from hydrorun.studies.manifest import PaperTable
from hydrorun.studies.plan import AS_PUBLISHED, CAUSAL
from hydrorun.studies.results import BASELINES, HONEST_SOURCES, SOURCES, Peak, Results, source_name
from hydrorun.studies.study import FIGURE

LOOK_AHEAD = "With a decomposition, the reproduced figures have LOOK-AHEAD. Live and causal ones have none."
_HEADINGS = {"same_memory": "Same memory", "recipe": "init"}
"""The heading of a source's column, where it is not just the source with a capital."""
_NO_PEAK = Peak(math.nan, math.nan)
Row = Mapping[Any, Any]
"""A row of a published table, by its headings."""


class _Score(NamedTuple):
    """What a column of a published table holds, such as the test RMSE."""

    phase: str
    metric: str


class Compared(NamedTuple):
    """A published test score, and the median and the range of hydrorun's over seeds."""

    published: float
    median: float
    lowest: float
    highest: float


def caveats(results: Results, models: list[str]) -> list[str]:
    """What a reader of these models' figures must know: of a stand-in, a smaller budget, or look-ahead."""
    sources = [results.source_of(name) for name in models if name in results.models]
    notes = list(dict.fromkeys(source.caveat for source in sources if source.caveat))
    if results.plan.budget_name != "full":
        notes.append(f"Run at the {results.plan.budget_name} budget, which is less than the full one.")
    if results.any_leaky(models):
        notes.append(LOOK_AHEAD)
    return notes


def named_once(names: list[str], rows: list[list[str]]) -> list[list[str]]:
    """A group of rows with some `names` in front of the first, and as many empty cells in front of the others."""
    blanks = [""] * len(names)
    return [(names if i == 0 else blanks) + row for i, row in enumerate(rows)]


class Rebuilt:
    """One of the paper's tables, with the rows that the budget covers. It is of scores, peaks or structures."""

    def __init__(self, table: PaperTable, results: Results) -> None:
        self.table = table
        self.results = results
        published = results.plan.study.published(table)
        self.headings: list[str] = list(published.columns)
        self.rows: list[Row] = [row for row in published.to_dict("records") if row["model"] in results.models]
        self.models: list[str] = list(dict.fromkeys(row["model"] for row in self.rows))
        self.scores = [_Score(*found.groups()) for found in map(FIGURE.fullmatch, self.headings) if found]
        self.title = f"Table {table.printed_number}. {table.title}"
        self.notes = caveats(results, self.models)
        left_out = published["model"].nunique() - len(self.models)
        if left_out:
            self.notes.append(f"This budget leaves out {counted(left_out, 'model')} of the table.")
        if table.note:
            self.notes.append(table.note)

    def beside_the_paper(self) -> list[Compared]:
        """The main test score of each row that has one from the paper, and one from hydrorun on the paper's record."""
        score = _Score("test", self.results.metric)
        if score not in self.scores:
            return []
        compared = []
        for row in self.rows:
            published, median = (self._value(row, score, source) for source in ("published", "reproduced"))
            if self.results.source_of(row["model"]).is_the_papers and not math.isnan(median - published):
                ends = (self._over_seeds(row, "reproduced", end) for end in ("lowest", "highest"))
                compared.append(Compared(published, median, *ends))
        return compared

    def side_by_side(self) -> TextTable | None:
        """A table of the one figure that matters most, with a column for each source. None for one of structures."""
        if self.table.settings or not self.rows:
            return None
        return self._peak_errors() if "rank" in self.headings else self._headline()

    def in_full(self) -> TextTable | None:
        """The table in the paper's layout, with a line for each source. None if the budget covers none of it."""
        if not self.rows:
            return None
        if self.table.settings:
            return self._structures()
        if "rank" in self.headings:
            return self._peaks()
        return self._by_horizon() if self.table.across == "horizons" else self._by_metric()

    def _value(self, row: Row, score: _Score, source: str) -> float:
        """The score from a source, for the model and horizon of a published row. NaN if there is none."""
        return self.results.values.get((row["model"], row["horizon"], score.phase, score.metric, source), math.nan)

    def _cell(self, row: Row, score: _Score, source: str) -> str:
        """The score from a source as text, for the model and horizon of a row. The paper's is as it was printed."""
        if source == "published":
            return str(row.get(f"{score.phase} {score.metric}", ""))
        return score_text(self._value(row, score, source), score.metric)

    def _over_seeds(self, row: Row, source: str, statistic: str) -> float:
        """A `statistic` of `Results.summary` for a row's main test score. NaN for a baseline, or a single seed."""
        key = (row["model"], row["horizon"], "test", self.results.metric, source)
        summary = self.results.summary
        if source in BASELINES or key not in summary.index or summary.at[key, "seeds"] == 1:
            return math.nan
        return float(summary.at[key, statistic])  # type: ignore[arg-type]

    def _range_over_seeds(self, row: Row, source: str) -> str:
        """The lowest and the highest of a row's main test scores, as "0.81 to 0.85". Empty for a single seed."""
        ends = [score_text(self._over_seeds(row, source, end), self.results.metric) for end in ("lowest", "highest")]
        return " to ".join(filter(None, ends))

    def _sources(self, models: list[str]) -> list[str]:
        """The sources that get a line each for these models."""
        return [*self.results.sources_for(models), "persistence"]

    def _label(self, source: str, models: list[str]) -> str:
        """The cell that names a source's line, marked if the figures of any of these models there look ahead."""
        if source == "reproduced" and self.results.any_leaky(models):
            return Leaky(source)
        return source_name(source)

    def _headline(self) -> TextTable:
        """The main test score of each model and horizon, with a column for each source."""
        score = _Score("test", self.results.metric)
        honest = [source for source in self.results.sources_for(self.models) if source in HONEST_SOURCES]
        honest += BASELINES
        has_differences = any(self.results.source_of(model).is_the_papers for model in self.models)
        row_counts = Counter(row["model"] for row in self.rows)
        groups: dict[str, list[list[str]]] = {}
        for row in self.rows:
            model = row["model"]
            published = self._value(row, score, "published")
            reproduced = self._value(row, score, "reproduced")
            values = [published, reproduced]
            if has_differences:
                values.append(reproduced - published if self.results.source_of(model).is_the_papers else math.nan)
            values.append(self._over_seeds(row, "reproduced", "mad"))
            values += [self._value(row, score, source) for source in honest]
            cells = [model, f"t+{row['horizon']}", *(score_text(value, score.metric) for value in values)]
            group = model if row_counts[model] > 1 else ""  # the models of one row each share a group
            groups.setdefault(group, []).append(cells)
        headings = ["Model", "Lead", "Published", "Reproduced"]
        if has_differences:
            headings.append("Diff.")
        headings += ["±", *(_HEADINGS.get(source, source.capitalize()) for source in honest)]
        return TextTable(f"{self.title}: test {score.metric}", headings, list(groups.values()), 2, self.notes)

    def _by_metric(self) -> TextTable:
        """The table with a column for each score, and a group of lines for each model and horizon."""
        labels = [heading for heading in self.headings[2:] if not FIGURE.fullmatch(heading)]
        groups = []
        for row in self.rows:
            lines = []
            for source in self._sources([row["model"]]):
                cells = [self._cell(row, score, source) for score in self.scores]
                lines.append([self._label(source, [row["model"]]), *cells, self._range_over_seeds(row, source)])
            groups.append(named_once([row["model"], f"t+{row['horizon']}", *(row[label] for label in labels)], lines))
        scores = [f"{score.phase.capitalize()} {score.metric}" for score in self.scores]
        headings = ["Model", "Lead", *labels, "Figures", *scores, f"Test {self.results.metric} by seed"]
        return TextTable(self.title, headings, groups, 3 + len(labels), self.notes)

    def _by_horizon(self) -> TextTable:
        """The table with a column for each horizon, and a group of lines for each phase and model."""
        horizons = sorted({row["horizon"] for row in self.rows})
        by_key = {(row["model"], row["horizon"]): row for row in self.rows}
        groups = []
        for phase in dict.fromkeys(score.phase for score in self.scores):
            for model in self.models:
                rows = [by_key[model, horizon] for horizon in horizons]
                lines = []
                for score in self.scores:
                    if score.phase == phase:
                        lines += self._lines_across(model, rows, score)
                groups.append(named_once([phase, model], lines))
        headings = ["Period", "Model", "Indicator", "Figures", *(f"t+{horizon}" for horizon in horizons)]
        return TextTable(self.title, headings, groups, 4, self.notes)

    def _lines_across(self, model: str, rows: list[Row], score: _Score) -> list[list[str]]:
        """A line for each source of one score, with a cell for each of a model's published `rows`."""
        lines = []
        for source in self._sources([model]):
            lines.append([self._label(source, [model]), *(self._cell(row, score, source) for row in rows)])
        return named_once([score.metric], lines)

    def _structures(self) -> TextTable:
        """The settings that the paper chose and those that hydrorun did, with a column for each model and horizon."""
        found = {"reproduced": self._specs(AS_PUBLISHED), "causal": self._specs(CAUSAL)}
        groups = []
        for heading in self.headings[2:]:
            key = self.table.settings[heading]
            lines = [["published", *(row[heading] for row in self.rows)]]
            for source, specs in found.items():
                if any(specs):
                    lines.append([source, *(_setting(spec, key) if spec else "" for spec in specs)])
            groups.append(named_once([heading], lines))
        headings = ["Setting", "Figures", *(f"{row['model']} t+{row['horizon']}" for row in self.rows)]
        notes = [*self.notes, "hydrorun's structures are those of the first seed, chosen before the test period."]
        return TextTable(self.title, headings, groups, len(headings), notes)

    def _specs(self, protocol: str) -> list[dict[str, Any] | None]:
        """For each published row, the resolved spec of its model and horizon under a protocol, if that was run."""
        return [self.results.structure(row["model"], row["horizon"], protocol) for row in self.rows]

    def _peaks_of(self, model: str, source: str) -> list[Peak]:
        """A model's peaks from a source: one for each rank that the paper gives, at the horizon of its first."""
        rows = [row for row in self.rows if row["model"] == model]
        if source == "published":
            return [Peak(float(row["observed"]), float(row["forecast"])) for row in rows]
        key = (self.table.peaks, model, rows[0]["horizon"], source)
        return [self.results.peaks.get((*key, float(row["rank"])), _NO_PEAK) for row in rows]

    def _peak_errors(self) -> TextTable:
        """Each model's mean relative error at the peaks, with a column for each source."""
        sources = [*SOURCES, "persistence"]
        rows = []
        for model in self.models:
            rows.append([model, *(_percent(_mean_error(self._peaks_of(model, source))) for source in sources)])
        title = f"{self.title}: mean relative error"
        return TextTable(title, ["Model", *(source_name(each).capitalize() for each in sources)], [rows], 1, self.notes)

    def _peaks(self) -> TextTable:
        """Each model's forecast and error at each peak, with a group of lines for each rank."""
        sources = self._sources(self.models)
        peaks = {(model, source): self._peaks_of(model, source) for model in self.models for source in sources}
        groups = []
        for i in range(len({row["rank"] for row in self.rows})):
            lines = []
            for source in sources:
                cells = [self._label(source, self.models)]
                for model in self.models:
                    peak = peaks[model, source][i]
                    cells += [f"{number(peak.forecast, True)} / {number(peak.observed, True)}", _percent(peak.error)]
                lines.append(cells)
            groups.append(named_once([str(i + 1)], lines))
        headings = ["Rank", "Figures"]
        for model in self.models:
            headings += [model, "Error"]
        return TextTable(f"{self.title}: forecast / observed", headings, groups, 2, self.notes)


def score_text(value: float, metric: str) -> str:
    """A score in a metric as a cell, which is empty for NaN. Small errors keep four decimals, as in the papers."""
    has_unit = METRICS[metric].has_unit
    return f"{value:z.4f}" if has_unit and abs(value) < 1 else number(value, has_unit)


def _mean_error(peaks: list[Peak]) -> float:
    """The mean relative error of the peaks that have one. NaN if none has."""
    return float(pd.Series([peak.error for peak in peaks], dtype=float).mean())


def _percent(share: float) -> str:
    """A share as a whole percentage, or an empty cell for NaN."""
    return "" if math.isnan(share) else f"{share:.0%}"


def _setting(spec: dict[str, Any], key: str) -> str:
    """The cell for a dotted key of a resolved spec, in a table of structures.

    Beside the spec's own keys there are `model.layers`, the number of hidden layers, and such as `lags:rain`.
    """
    if key == "lags":
        return lags_text(spec["lags"])
    if key.startswith("lags:"):
        return _parts_text(spec["lags"], key.removeprefix("lags:"))
    model = spec["model"]
    if key == "model.output_bias" and "bias" in model and model["output_bias"] is None:
        key = "model.bias"
    with_layers = spec | {"model": model | {"layers": len(model.get("hidden") or [])}}
    return _value_text(_value_at(with_layers, key))


def _parts_text(lags: dict[str, Any], kind: str) -> str:
    """The parts that a spec's `lags` take of its columns of one kind; "none" if they take none, "" without those."""
    of_kind = {name: each for name, each in lags.items() if describe(name, None).kind == kind}
    if not of_kind:
        return ""
    texts = [f"{name} {', '.join(parts)}" for name, parts in of_kind.items() if isinstance(parts, dict) and parts]
    return "; ".join(texts) or "none"


def _value_at(spec: dict[str, Any], key: str) -> Any:
    """The value of a dotted key in a spec, in which a number picks from a list. None if it is absent.

    A single value stands for all that would be under it.
    """
    value: Any = spec
    for name in key.split("."):
        if isinstance(value, dict):
            value = value.get(name)
        elif isinstance(value, list):
            value = value[int(name)] if int(name) < len(value) else None
    return value


def _value_text(value: Any) -> str:
    """A value of a spec as a cell. A list gives its distinct items, with dashes between them."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "-".join(dict.fromkeys(map(str, value)))
    if isinstance(value, float):
        return f"{value:.4f}"
    return str(value)
