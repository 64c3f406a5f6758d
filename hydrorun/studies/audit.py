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
from hydrorun.reporting.drawing import style
from hydrorun.reporting.drawing.saving import Drawing, Style, figure_named, save_figure
from hydrorun.reporting.formats import html
from hydrorun.reporting.formats.document import Document, Leaky, TextTable
from hydrorun.reporting.verdict import sentences
from hydrorun.reporting.wording import MODEL_LABELS, design, errors_in, number, three_of
from hydrorun.scoring import significance
from hydrorun.scoring.metrics import METRICS, rmse
from hydrorun.stations.record import Record
from hydrorun.store import layout
from hydrorun.store.tables import write_table
from hydrorun.store.writing import replace_text
from hydrorun.studies.variants import CAUSAL, PLAIN, SAME_MEMORY, WHOLE

LIVE = "live"
SHUFFLED = "shuffled, "
_SHOWN = ("RMSE", "NSE", "Gbench")
_SMALL = 0.1
_LOWEST = -1.0
_MEANINGS = (
    "Whole-record decomposes all the data first, so its inputs hold future values: LOOK-AHEAD. Live is that same "
    "model, fed from the past alone. Causal is the design fitted again on a decomposition of the past. Same memory has "
    "no decomposition, but trailing means that reach as far back: only a gain over that is the decomposition's."
)


def shuffled(record: Record, seed: int) -> Record:
    """Each column's values in a random order, with its gaps where they were. No honest forecast beats their mean."""
    rng, observed = np.random.default_rng(seed), {}
    for name, values in record.observed.items():
        observed[name] = values.copy()
        observed[name][np.isfinite(values)] = rng.permutation(values[np.isfinite(values)])
    return replace(record, observed=observed, filled={})


def _variant(entry: Entry) -> str:
    if entry.row["forecaster"] != "model":
        return entry.label
    return LIVE if entry.row["phase"] == "live" else entry.name


@dataclass(frozen=True, eq=False)
class Audit:
    folder: Path
    name: str
    comparison: Comparison
    """Of the runs on the real record, which are named for their variants."""
    noise: Mapping[str, pd.DataFrame]
    """The metrics of each variant that was run on the shuffled record."""
    as_written: str
    """The variant that the spec is."""
    notes: list[str]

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
        return self.table.pivot(index="horizon", columns="variant", values="NSE")[self.table["variant"].unique()]

    @cached_property
    def verdict(self) -> list[tuple[str, bool]]:
        """Sentences, each marked true if it is bad news."""
        if self._nse["persistence"].isna().any():
            return [("The test period's observations are constant, so nothing can be judged. Change split.test.", True)]
        if WHOLE not in self._nse:
            nothing = (
                "This spec has no decomposition, so none of its score is look-ahead. To see what a whole-record "
                "decomposition would claim, add --set wavelet=db4."
            )
            return [(nothing, False), self._on_noise(PLAIN), *self._against(PLAIN, "persistence")]
        own = {
            WHOLE: (
                "This spec is whole-record: its test scores are not those of a forecast. Quote live or causal.",
                True,
            ),
            CAUSAL: ("This spec is causal: none of its own score is look-ahead.", False),
        }
        shares = [self._share(horizon) for horizon in three_of(self._nse.index.tolist())]
        rivals = [
            sentence for rival in (SAME_MEMORY, PLAIN, "persistence") for sentence in self._against(CAUSAL, rival)
        ]
        return [own[self.as_written], *shares, self._on_noise(WHOLE), *rivals]

    def _share(self, horizon: int) -> tuple[str, bool]:
        whole, live, causal = (float(self._nse[name][horizon]) for name in (WHOLE, LIVE, CAUSAL))
        scores = f"At t+{horizon}, NSE is {number(whole)} whole-record, {number(live)} live and {number(causal)} causal"
        lost = whole - max(live, causal)
        if lost <= 0:
            return self._no_gain(scores, horizon, fragile=whole - live > _SMALL)
        gains = {rival: whole - float(self._nse[rival][horizon]) for rival in ("persistence", PLAIN)}
        shares = [
            f"{'all' if lost >= 0.995 * gain else f'at least {int(100 * lost / gain)}%'} of the gain over {rival}"
            for rival, gain in gains.items()
            if gain > 0
        ]
        if not shares:
            return f"{scores}: even with look-ahead it beats neither persistence nor {PLAIN}.", True
        verb = "is" if self.as_written == WHOLE else "would be"
        return f"{scores}: look-ahead {verb} {', and '.join(shares)}.", self.as_written == WHOLE

    def _no_gain(self, scores: str, horizon: int, fragile: bool) -> tuple[str, bool]:
        """A low whole-record score is no proof of honesty: the edges of the record and of gaps can ruin it."""
        block = next(block for block in self.comparison.blocks if block.horizon == horizon)
        sample = next(entry for entry in block.entries if _variant(entry) == WHOLE).sample
        errors = np.sort((sample.observed - sample.forecast) ** 2)
        rest = 1 - errors[: int(0.99 * len(errors))].mean() / sample.observed.var()
        if not fragile:
            return f"{scores}: look-ahead does not raise this score.", False
        return (
            f"{scores}. The whole-record model does rest on look-ahead, for it does far worse live. Without its worst "
            f"1% of forecasts, as those at the edge of the record or of a gap can be, it scores {number(rest)}.",
            True,
        )

    def _on_noise(self, variant: str) -> tuple[str, bool]:
        horizon = self._nse.index[0]
        value = float(self._nse[SHUFFLED + variant][horizon])
        start = f"On shuffled data, where no real forecast can score much above 0, the {variant} pipeline"
        start = start.replace(f"{PLAIN} pipeline", "pipeline")
        return f"{start} scores NSE {number(value)} at t+{horizon}.", value > _SMALL

    def _against(self, variant: str, rival: str) -> Iterator[tuple[str, bool]]:
        tests = {block.horizon: _test(block, variant, rival) for block in self.comparison.blocks}
        others = {PLAIN: "the model without decomposition", SAME_MEMORY: "the same memory without decomposition"}
        return sentences("The causal model" if variant == CAUSAL else "The model", others.get(rival, rival), tests)

    @cached_property
    def document(self) -> Document:
        group = self.comparison.groups[0]
        groups = [
            [
                [
                    f"t+{row['horizon']}",
                    Leaky(f"{row['variant']} (look-ahead)") if row["look_ahead"] else row["variant"],
                    f"{row['n']:,}",
                    *(_cell(row, name) for name in _SHOWN),
                ]
                for row in rows.to_dict("records")
            ]
            for _, rows in self.table.groupby("horizon")
        ]
        title = f"Test scores: {group.label}{errors_in(group.target)}"
        table = TextTable(title, ["Horizon", "Variant", "n", *_SHOWN], groups, 2, [_MEANINGS] * (WHOLE in self._nse))
        lines = design(group.runs[self.as_written])
        facts: dict[str, str] = {key: lines[key] for key in MODEL_LABELS if key in lines}
        if self.as_written == WHOLE and (wavelet := group.runs[CAUSAL].specs[0]["wavelet"]) and wavelet["window"]:
            facts["Causal"] = f"the discrete transform of the last {group.first.step.span(wavelet['window'])}"
        if SAME_MEMORY in group.runs and (inputs := design(group.runs[SAME_MEMORY]).get("Inputs")):
            facts["Same memory"] = inputs
        return Document(f"Audit of {self.name}", facts, self.verdict, [table], notes=self.notes)

    def figure(self) -> Figure:
        horizons, run = three_of(self._nse.index.tolist()), self.comparison.groups[0].first
        variants, leaky = list(self._nse.columns), set(self.table.loc[self.table["look_ahead"], "variant"])
        figure, grid = style.new_figure(1, len(horizons), 0.32 * len(variants) + 1.3, sharex=True, sharey=True)
        colours = [
            style.COLOURS["look-ahead" if name in leaky else "persistence" if name == "persistence" else "model"]
            for name in variants
        ]
        left = max(_LOWEST, min(0.0, float(np.nan_to_num(self._nse.loc[horizons].to_numpy()).min())))
        for axes, horizon in zip(grid[0], horizons, strict=True):
            values = self._nse.loc[horizon].to_numpy(dtype=float)
            axes.barh(
                [name + " (look-ahead)" * (name in leaky) for name in variants], values.clip(left), 0.65, color=colours
            )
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
        write_table(self.table, folder / "audit.csv")
        caption = "Test NSE with and without look-ahead, and on shuffled data. Bars are cut at −1."
        picture = save_figure(folder / layout.PLOTS, "audit", Drawing(self.figure, caption), plots)
        replace_text(folder / layout.REPORT, html.render(replace(self.document, pictures=[picture] if picture else [])))


def _cell(row: Mapping[Any, Any], metric: str) -> str:
    """Persistence is so poor on shuffled data that skill over it would mislead."""
    return number(row[metric], METRICS[metric].has_unit) * (metric == "NSE" or not row["variant"].startswith(SHUFFLED))


def _test(block: Block, variant: str, rival: str) -> significance.Difference:
    one, other = (next(each for each in block.entries if _variant(each) == name).sample for name in (variant, rival))
    if not block.alike:
        return significance.Difference(rmse(one) - rmse(other), obstacle=significance.FEW_SAMPLES)
    return significance.difference(one.observed, one.forecast, other.forecast, block.horizon)
