"""How much of a score is look-ahead: the table, the figure and the verdict."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hydrorun.reporting.comparison.compare import Block, Comparison, Entry
from hydrorun.reporting.design import MODEL_LABELS, design
from hydrorun.reporting.drawing import style
from hydrorun.reporting.drawing.saving import Drawing, Style, figure_named, save_figure
from hydrorun.reporting.formats import html
from hydrorun.reporting.formats.document import Document, Leaky, TextTable
from hydrorun.reporting.verdict import sentences, with_scope
from hydrorun.reporting.wording import errors_in, number, three_of
from hydrorun.scoring import significance
from hydrorun.scoring.metrics import METRICS, rmse
from hydrorun.stations.record import Record
from hydrorun.store import layout
from hydrorun.store.tables import write_table
from hydrorun.store.writing import replace_text
from hydrorun.studies.variants import CAUSAL, PLAIN, SAME_MEMORY, WHOLE

LIVE = "live"
"""The variant that is the whole-record model, fed from the past alone."""
SHUFFLED = "shuffled, "
"""Begins the name of a variant that was run on the shuffled record."""
_SHOWN_METRICS = ("RMSE", "NSE", "Gbench")
_SMALL_NSE = 0.1
"""An NSE, or a difference of two, up to this is taken for luck."""
_NEARLY_ALL = 0.995
"""A share from this up would be rounded to 100%, so it is called all."""
_LOWEST_BAR = -1.0
_RIVAL_NAMES = {
    SAME_MEMORY: "the same memory without decomposition",
    PLAIN: "the model without decomposition",
    "persistence": "persistence",
}
"""What the verdict calls each rival of the causal model, in the order in which it takes them."""
_MEANINGS = (
    "Whole-record decomposes all the data first, so its inputs hold future values: LOOK-AHEAD. Live is that same "
    "model, fed from the past alone. Causal is the design fitted again on a decomposition of the past. Same memory has "
    "no decomposition, but trailing means that reach as far back: only a gain over that is the decomposition's."
)


def shuffled(record: Record, seed: int) -> Record:
    """The record with each column's values in a random order, and its gaps where they were.

    No honest forecast of it beats the mean.
    """
    rng = np.random.default_rng(seed)
    observed = {}
    for name, values in record.observed.items():
        observed[name] = values.copy()
        observed[name][np.isfinite(values)] = rng.permutation(values[np.isfinite(values)])
    return replace(record, observed=observed, filled={})


def _variant(entry: Entry) -> str:
    """The name of the variant or the baseline whose scores an entry of the comparison holds."""
    if entry.row["forecaster"] != "model":
        return entry.label
    return LIVE if entry.row["phase"] == "live" else entry.name


@dataclass(frozen=True, eq=False)
class Audit:
    """A finished audit in its `folder`: the scores of each variant in `table`, and what they mean in `verdict`."""

    folder: Path
    name: str
    comparison: Comparison
    """The comparison of the runs on the real record, which are named for their variants."""
    noise: Mapping[str, pd.DataFrame]
    """The metrics of each variant that was run on the shuffled record."""
    as_written: str
    """The variant that the spec is."""
    notes: list[str]
    tested: str = ""
    """A few words on how the model that was audited differs from that of the spec as written, if it does."""

    def __repr__(self) -> str:
        return f"Audit({str(self.folder)!r})"

    @property
    def report(self) -> Path:
        return self.folder / layout.REPORT

    @cached_property
    def table(self) -> pd.DataFrame:
        """The test scores of each `variant` at each `horizon`."""
        rows: list[dict[Any, Any]] = []
        for block in self.comparison.blocks:
            for entry in block.entries:
                rows.append(entry.row | {"variant": _variant(entry)})
                if _variant(entry) == WHOLE and entry.is_honest:  # this horizon's model has no decomposition
                    rows.append(entry.row | {"variant": LIVE})
            for name, metrics in self.noise.items():
                own = metrics.query("forecaster == 'model' and phase == 'test'")
                rows += own[own["horizon"] == block.horizon].assign(variant=SHUFFLED + name).to_dict("records")
        return pd.DataFrame(rows)[["variant", "horizon", "n", *METRICS, "look_ahead"]]

    @cached_property
    def _nse(self) -> pd.DataFrame:
        """The test NSE, with a row for each horizon and a column for each variant."""
        return self.table.pivot(index="horizon", columns="variant", values="NSE")[self.table["variant"].unique()]

    @cached_property
    def verdict(self) -> list[tuple[str, bool]]:
        """What the audit found, as sentences, each marked true if it is bad news."""
        if self._nse["persistence"].isna().any():
            return [("The test period's observations are constant, so nothing can be judged. Change split.test.", True)]
        if WHOLE not in self._nse:
            nothing = (
                "This spec has no decomposition, so none of its score is look-ahead. To see what a whole-record "
                "decomposition would claim, add --set wavelet=db4."
            )
            return [(nothing, False), self._on_noise(PLAIN), *self._against(PLAIN, "persistence")]
        if self.as_written == WHOLE:
            own = "This spec is whole-record: its test scores are not those of a forecast. Quote live or causal."
        else:
            own = "This spec is causal: none of its own score is look-ahead."
        findings = [(own, self.as_written == WHOLE)]
        findings += [self._look_ahead_share(horizon) for horizon in three_of(self._nse.index.tolist())]
        findings.append(self._on_noise(WHOLE))
        for rival in _RIVAL_NAMES:
            findings += self._against(CAUSAL, rival)
        return findings

    def _look_ahead_share(self, horizon: int) -> tuple[str, bool]:
        """The finding on how much of the whole-record model's gain at a horizon is lost without look-ahead."""
        whole, live, causal = (float(self._nse[name][horizon]) for name in (WHOLE, LIVE, CAUSAL))
        scores = f"At t+{horizon}, NSE is {number(whole)} whole-record, {number(live)} live and {number(causal)} causal"
        lost = whole - max(live, causal)
        if lost <= 0 and whole - live > _SMALL_NSE:
            # A low whole-record score is no proof of honesty: the edges of the record and of gaps can ruin it.
            return (
                f"{scores}. The whole-record model does rest on look-ahead, for it does far worse live. Without its "
                "worst 1% of forecasts, as those at the edge of the record or of a gap can be, it scores "
                f"{number(self._nse_without_the_worst(horizon))}.",
                True,
            )
        if lost <= 0:
            return f"{scores}: look-ahead does not raise this score.", False
        shares = []
        for rival in ("persistence", PLAIN):
            gain = whole - float(self._nse[rival][horizon])
            if gain > 0:
                share = "all" if lost >= _NEARLY_ALL * gain else f"at least {int(100 * lost / gain)}%"
                shares.append(f"{share} of the gain over {rival}")
        if not shares:
            return f"{scores}: even with look-ahead it beats neither persistence nor {PLAIN}.", True
        verb = "is" if self.as_written == WHOLE else "would be"
        return f"{scores}: look-ahead {verb} {', and '.join(shares)}.", self.as_written == WHOLE

    def _nse_without_the_worst(self, horizon: int) -> float:
        """The whole-record model's test NSE at a horizon, without the worst 1% of its forecasts."""
        block = next(block for block in self.comparison.blocks if block.horizon == horizon)
        sample = _entry(block, WHOLE).sample
        errors = np.sort((sample.observed - sample.forecast) ** 2)
        return float(1 - errors[: int(0.99 * len(errors))].mean() / sample.observed.var())

    def _on_noise(self, variant: str) -> tuple[str, bool]:
        """The finding on a variant's NSE on the shuffled record, at the first horizon."""
        horizon = self._nse.index[0]
        value = float(self._nse[SHUFFLED + variant][horizon])
        pipeline = "the pipeline" if variant == PLAIN else f"the {variant} pipeline"
        sentence = (
            f"On shuffled data, where no real forecast can score much above 0, {pipeline} scores NSE {number(value)} "
            f"at t+{horizon}."
        )
        return sentence, value > _SMALL_NSE

    def _against(self, variant: str, rival: str) -> Iterator[tuple[str, bool]]:
        """The findings on where a variant beats a rival, loses to it, or cannot be told from it."""
        tests = {block.horizon: _difference(block, variant, rival) for block in self.comparison.blocks}
        return sentences("The causal model" if variant == CAUSAL else "The model", _RIVAL_NAMES[rival], tests)

    @cached_property
    def document(self) -> Document:
        """The audit as a page to read: the design, the verdict, and the table of scores."""
        return Document(
            f"Audit of {self.name}", self._design(), with_scope(self.verdict), [self._score_table()], notes=self.notes
        )

    def _design(self) -> dict[str, str]:
        """Lines by their labels, on the spec's model and on what its causal and same-memory variants read."""
        group = self.comparison.groups[0]
        lines = design(group.runs[self.as_written])
        facts: dict[str, str] = {key: lines[key] for key in (*MODEL_LABELS, "Blend") if key in lines}
        if self.tested:
            facts["Tested"] = self.tested
        if self.as_written == WHOLE:
            wavelet = group.runs[CAUSAL].specs[0]["wavelet"]
            if wavelet and wavelet["window"]:
                facts["Causal"] = f"the discrete transform of the last {group.first.step.span(wavelet['window'])}"
        if SAME_MEMORY in group.runs:
            inputs = design(group.runs[SAME_MEMORY]).get("Inputs")
            if inputs:
                facts["Same memory"] = inputs
        return facts

    def _score_table(self) -> TextTable:
        """The test scores as text, with a group of rows for each horizon."""
        group = self.comparison.groups[0]
        groups = [list(map(_score_cells, rows.to_dict("records"))) for _, rows in self.table.groupby("horizon")]
        title = f"Test scores: {group.label}{errors_in(group.target)}"
        notes = [_MEANINGS] if WHOLE in self._nse else []
        return TextTable(title, ["Horizon", "Variant", "n", *_SHOWN_METRICS], groups, 2, notes)

    def figure(self) -> Figure:
        """A bar of each variant's test NSE, in a panel for each of up to three horizons."""
        horizons = three_of(self._nse.index.tolist())
        run = self.comparison.groups[0].first
        variants = list(self._nse.columns)
        leaky = set(self.table.loc[self.table["look_ahead"], "variant"])
        labels = [f"{name} (look-ahead)" if name in leaky else name for name in variants]
        colours = [_colour(name, name in leaky) for name in variants]
        left = max(_LOWEST_BAR, min(0.0, float(np.nan_to_num(self._nse.loc[horizons].to_numpy()).min())))
        figure, grid = style.new_figure(1, len(horizons), 0.32 * len(variants) + 1.3, sharex=True, sharey=True)
        for axes, horizon in zip(grid[0], horizons, strict=True):
            values = self._nse.loc[horizon].to_numpy(dtype=float)
            axes.barh(labels, values.clip(left), 0.65, color=colours)
            for i, value in enumerate(values):
                axes.annotate(number(value), (np.fmax(value, 0), i), (3, 0), textcoords="offset points", va="center")
            axes.axvline(0, color=style.OBSERVED, linewidth=0.7)
            axes.set(title=style.lead(run, horizon), xlabel="NSE on the test period", xlim=(left - 0.03, 1.35))
            axes.set_xticks([tick for tick in (-1, -0.5, 0, 0.5, 1) if tick >= left])
            axes.tick_params(axis="y", length=0)
            axes.spines["left"].set_visible(False)
        grid[0, 0].invert_yaxis()
        return figure

    def plot(self, style: Style = None) -> Figure:
        """The page's figure. `style` is as for `Run.plot`."""
        return figure_named("audit", {"audit": Drawing(self.figure)}, style)

    def _repr_html_(self) -> str:
        return html.fragment(self.document)

    def write(self, folder: Path, plots: Mapping[str, Any]) -> None:
        """Write the table, the figure and the page into `folder`. `plots` is the spec's section of that name."""
        write_table(self.table, folder / "audit.csv")
        caption = "Test NSE with and without look-ahead, and on shuffled data. Bars are cut at −1."
        picture = save_figure(folder / layout.PLOTS, "audit", Drawing(self.figure, caption), plots)
        replace_text(folder / layout.REPORT, html.render(replace(self.document, pictures=[picture] if picture else [])))


def _score_cells(row: Mapping[Any, Any]) -> list[str]:
    """A row of `Audit.table` as text.

    On shuffled data only the NSE is shown: persistence is so poor there that skill over it would mislead.
    """
    name = Leaky(f"{row['variant']} (look-ahead)") if row["look_ahead"] else row["variant"]
    shown = ("NSE",) if row["variant"].startswith(SHUFFLED) else _SHOWN_METRICS
    scores = [number(row[metric], METRICS[metric].has_unit) if metric in shown else "" for metric in _SHOWN_METRICS]
    return [f"t+{row['horizon']}", name, f"{row['n']:,}", *scores]


def _colour(variant: str, is_leaky: bool) -> str:
    """The colour of a variant's bar. `is_leaky` says whether it has look-ahead."""
    if is_leaky:
        return style.COLOURS["look-ahead"]
    return style.COLOURS["persistence" if variant == "persistence" else "model"]


def _entry(block: Block, variant: str) -> Entry:
    """The entry of a variant, or of a baseline, in one horizon's block of the comparison."""
    return next(entry for entry in block.entries if _variant(entry) == variant)


def _difference(block: Block, variant: str, rival: str) -> significance.Difference:
    """The difference in RMSE between a variant and a rival in one horizon's block, tested if their samples agree."""
    one = _entry(block, variant).sample
    other = _entry(block, rival).sample
    if not block.alike:
        return significance.Difference(rmse(one) - rmse(other), obstacle=significance.FEW_SAMPLES)
    return significance.difference(one.observed, one.forecast, other.forecast, block.horizon)
