"""What `inspect` finds in a record."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from datetime import timedelta, timezone
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hydrorun.core.arrays import Array
from hydrorun.core.wording import counted, listed
from hydrorun.forecasting.resolving.auto_lags import choose_lags
from hydrorun.reporting.design import lags_text
from hydrorun.reporting.formats.document import Document, TextTable
from hydrorun.reporting.wording import number, value_text
from hydrorun.spec.features import AUTO
from hydrorun.stations.columns import is_label
from hydrorun.stations.kinds import NEVER_NEGATIVE
from hydrorun.stations.processing import suspects
from hydrorun.stations.processing.counters import is_counter
from hydrorun.stations.processing.gaps import runs
from hydrorun.stations.reading.flags import flags_text
from hydrorun.stations.record import Record
from hydrorun.stations.roles import observed_rain
from hydrorun.stations.step import Step, iso

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hydrorun.reporting.drawing.saving import Style

_TRAINING = 0.7
"""The share of a record that comes before a default test period. Lags are suggested from that alone."""
_LEAST_FOR_LAGS = 60
"""With fewer values of the target there, no lags are suggested."""
_MOST_WITH_LAGS = 12
"""Lags are suggested for no more columns than this."""
_MOST_LISTED = 20
"""The facts list no more than so many gaps, spikes or flat runs."""
_TO_THE_MINUTE = len("2001-01-01T00:00")
_STATISTICS: dict[str, Callable[[Array], Any]] = {
    "mean": np.mean,
    "sd": np.std,
    "min": np.min,
    "median": np.median,
    "max": np.max,
    "sum": np.sum,
}


@dataclass(frozen=True, eq=False)
class Inspection:
    """What a record holds, and what looks wrong in it: as `facts`, as a `document` to read, or as a `plot`."""

    record: Record

    def __repr__(self) -> str:
        return f"Inspection({self.record.file!r})"

    def _repr_html_(self) -> str:
        from hydrorun.reporting.formats.html import fragment

        return fragment(replace(self.document, notes=list(self.record.notes)))

    def plot(self, name: str = "hydrograph", style: "Style" = None) -> "Figure":
        """The figure of this name: hydrograph, acf, pacf, spectrum or rain-flow. `style` is as for `Run.plot`."""
        from hydrorun.reporting.drawing.saving import figure_named
        from hydrorun.survey.figures import drawings

        return figure_named(name, drawings(self.record), style)

    def _time(self, step: int) -> str:
        """The time of a step in ISO form: a date, or else a time with the record's offset from UTC, if it has one."""
        time = self.record.times[step]
        if self.record.step.whole_days:
            return iso(time)
        if self.record.utc_offset is not None:
            time = time.tz_localize(timezone(timedelta(seconds=self.record.utc_offset)))
        return time.isoformat()

    def _longest(self, spans: list[tuple[int, int]]) -> list[dict[str, Any]]:
        """The longest of some `spans`, each given as its first step and its length, with their `start` and `steps`."""
        longest = sorted(spans, key=lambda span: -span[1])[:_MOST_LISTED]
        return [{"start": self._time(start), "steps": length} for start, length in longest]

    def _column_facts(self, name: str) -> dict[str, Any]:
        """A column's counts, statistics, gaps and flags. One that could not be read counts as all missing."""
        column = self.record.columns[name]
        values = self.record.observed.get(name, np.full(len(self.record), np.nan))
        present = np.flatnonzero(np.isfinite(values))
        if len(present):
            summary = {"first_valid": self._time(int(present[0])), "last_valid": self._time(int(present[-1]))}
            statistics = {key: float(statistic(values[present])) for key, statistic in _STATISTICS.items()}
            of_values: dict[str, Any] = {**summary, **statistics}
        else:
            of_values = dict.fromkeys(["first_valid", "last_valid", *_STATISTICS])
        gaps = [(start, stop - start) for start, stop in runs(np.isnan(values))]
        return {
            "kind": "flag" if is_label(name) else column.kind,
            "unit": column.unit,
            "valid": len(present),
            "missing": len(values) - len(present),
            **of_values,
            "zeros": int((values == 0).sum()),
            "negative": int((values < 0).sum()),
            "gaps": len(gaps),
            "longest_gaps": self._longest(gaps),
            "fault": self.record.faults.get(name),
            "flags": [asdict(flag) for flag in self.record.flags.get(name, ())],
        }

    def _spikes(self) -> list[int]:
        """The steps at which the target is absurd, or for a flow also those at which it leaps for no reason."""
        record = self.record
        flow = record.observed[record.target]
        absurd: list[int] = suspects.outliers(flow).tolist()
        if not record.kind_of(record.target).is_flow:
            return absurd
        rain = observed_rain(record)
        return sorted({*absurd, *suspects.spikes(flow, record.observed[rain] if rain else None, record.step)})

    @cached_property
    def suggested_lags(self) -> dict[str, Any]:
        """What `lags: auto` would take, from the part of the record that a default split trains on."""
        record = self.record
        training = np.arange(len(record)) < _TRAINING * len(record)
        if np.isfinite(record.observed[record.target][training]).sum() < _LEAST_FOR_LAGS:
            return {}
        series = [name for name, values in record.observed.items() if not is_counter(values[training])]
        names = list(dict.fromkeys([record.target, *(name for name in series if not is_label(name))]))
        lags = choose_lags(dict.fromkeys(names[:_MOST_WITH_LAGS], AUTO), {}, [1], record, training)
        return {name: each for name, each in lags.items() if each}

    @cached_property
    def facts(self) -> dict[str, Any]:
        """All that was found, as plain values in the file's own units. `inspect --json` prints this."""
        record = self.record
        flow = record.observed[record.target]
        spikes = self._spikes()
        flat = [] if record.columns[record.target].total else suspects.flat_runs(flow, record.step)
        return {
            "file": record.file,
            "target": record.target,
            "target_kind": record.kind_of(record.target).name,
            "step": str(record.step),
            "start": self._time(0),
            "end": self._time(len(record) - 1),
            "steps": len(record),
            "utc_offset": record.utc_offset,
            "columns": {name: self._column_facts(name) for name in record.columns},
            "dry_steps": int((flow == 0).sum()),
            "spikes": [{"time": self._time(step), "value": float(flow[step])} for step in spikes[:_MOST_LISTED]],
            "spike_count": len(spikes),
            "flat_runs": self._longest(flat),
            "flat_run_count": len(flat),
            "suggested_lags": self.suggested_lags,
            "notes": list(record.notes),
        }

    @property
    def columns(self) -> pd.DataFrame:
        """A row for each column of the record, with its counts and statistics."""
        return pd.DataFrame(self.facts["columns"]).T.drop(columns=["longest_gaps", "flags"])

    @property
    def document(self) -> Document:
        """The facts as a page to read: a summary of the target, any warnings, and a table of the columns."""
        return Document(self.facts["file"], self._summary(), self._warnings(), [self._column_table()])

    def _summary(self) -> dict[str, str]:
        """The lines that sum up the target, by their labels."""
        facts = self.facts
        step = self.record.step
        target = facts["columns"][facts["target"]]
        start = facts["start"][:_TO_THE_MINUTE]
        end = facts["end"][:_TO_THE_MINUTE]
        lines = {
            "Target": f"{facts['target']} ({target['unit'] or 'no unit given'})",
            "Kind": str(self.record.kind_of(self.record.target)),
            "Step": step.name,
            "Span": f"{start} to {end}, {step.span(facts['steps'])}",
            "Gaps": "none",
            "Dry": "never",
            "Spikes": "none suspect",
            "Flat runs": "none",
            "Lags": "too few values to suggest",
        }
        if target["gaps"]:
            share = target["missing"] / facts["steps"]
            longest = _spans_text(target["longest_gaps"], step)
            lines["Gaps"] = f"{target['gaps']:,}, with {share:.1%} of the steps; longest: {longest}"
        if facts["dry_steps"]:
            lines["Dry"] = f"{step.span(facts['dry_steps'])} ({facts['dry_steps'] / target['valid']:.0%})"
        if facts["spikes"]:
            spikes = [f"{spike['value']:.10g} on {spike['time'][:_TO_THE_MINUTE]}" for spike in facts["spikes"]]
            lines["Spikes"] = f"{facts['spike_count']:,} suspect: {listed(spikes, most=4)}"
        if facts["flat_runs"]:
            lines["Flat runs"] = f"{facts['flat_run_count']:,}; longest: {_spans_text(facts['flat_runs'], step)}"
        if self.suggested_lags:
            lines["Lags"] = f"suggested: {lags_text(self.suggested_lags)}"
        return lines | {f"Flags of {name}": flags_text(flags) for name, flags in self.record.flags.items() if flags}

    def _warnings(self) -> list[tuple[str, bool]]:
        """Findings on each column of a known kind that could not be read, and on a flow that is negative."""
        facts = self.facts
        warnings = [
            column["fault"]
            for name, column in facts["columns"].items()
            if column["fault"] and self.record.columns[name].kind and not _is_series(column)
        ]
        negative = facts["columns"][facts["target"]]["negative"]
        if negative and facts["target_kind"] in NEVER_NEGATIVE:
            warnings.append(f"{facts['target']} is negative at {counted(negative, 'step')}.")
        return [(warning, True) for warning in warnings]

    def _column_table(self) -> TextTable:
        """A row of counts and statistics for each series, and a note that names the other columns."""
        rows = []
        others = []
        for name, column in self.facts["columns"].items():
            if not _is_series(column):
                others.append(name)
                continue
            kind = self.record.kind_of(name)
            counts = [f"{column['valid']:,}", f"{column['missing']:,}"]
            values = [value_text(column[key], kind) for key in ("min", "median", "mean", "max")]
            rows.append([name, column["unit"] or "", *counts, *values, number(column["sd"], True)])
        headings = ["Column", "Unit", "Valid", "Missing", "Min", "Median", "Mean", "Max", "SD"]
        notes = [f"Flags, text or empty: {listed(others)}."] if others else []
        return TextTable("Columns", headings, [rows], 2, notes)


def _is_series(column: dict[str, Any]) -> bool:
    """Whether a column, given as its facts, holds measured values rather than flags, text or nothing."""
    return column["kind"] != "flag" and bool(column["valid"])


def _spans_text(spans: list[dict[str, Any]], step: Step) -> str:
    """The first three of some gaps or flat runs in words, such as "10 days from 2001-04-11"."""
    return listed(f"{step.span(span['steps'])} from {span['start'][:_TO_THE_MINUTE]}" for span in spans[:3])
