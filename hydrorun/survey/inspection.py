"""What `inspect` finds in a record."""

from dataclasses import asdict, dataclass, replace
from datetime import timedelta, timezone
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hydrorun.core.wording import counted, listed
from hydrorun.forecasting.resolving.auto_lags import choose_lags
from hydrorun.reporting.formats.document import Document, TextTable
from hydrorun.reporting.wording import lags_text, number, value_text
from hydrorun.spec.features import AUTO
from hydrorun.stations.columns import is_label
from hydrorun.stations.kinds import FLOW
from hydrorun.stations.processing import suspects
from hydrorun.stations.processing.gaps import runs
from hydrorun.stations.reading.flags import flags_text
from hydrorun.stations.record import Record
from hydrorun.stations.roles import observed_rain
from hydrorun.stations.step import iso

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hydrorun.reporting.drawing.saving import Style

_TRAINING = 0.7
_LEAST_FOR_LAGS = 60
_MOST_LISTED = 20
_MOST_WITH_LAGS = 12
_STATISTICS = {"mean": np.mean, "sd": np.std, "min": np.min, "median": np.median, "max": np.max, "sum": np.sum}


@dataclass(frozen=True, eq=False)
class Inspection:
    record: Record

    def __repr__(self) -> str:
        return f"Inspection({self.record.file!r})"

    def _repr_html_(self) -> str:
        from hydrorun.reporting.formats.html import fragment

        return fragment(replace(self.document, notes=list(self.record.notes)))

    def plot(self, name: str = "hydrograph", style: "Style" = None) -> "Figure":
        """hydrograph, acf, pacf, spectrum or rain-flow. `style` is as for `Run.plot`."""
        from hydrorun.reporting.drawing.saving import figure_named
        from hydrorun.survey.figures import drawings

        return figure_named(name, drawings(self.record), style)

    def _time(self, step: int) -> str:
        time, offset = self.record.times[step], self.record.utc_offset
        if self.record.step.whole_days:
            return iso(time)
        return (time if offset is None else time.tz_localize(timezone(timedelta(seconds=offset)))).isoformat()

    def _spans(self, spans: list[tuple[int, int]]) -> list[dict[str, Any]]:
        """The longest first."""
        longest = sorted(spans, key=lambda span: -span[1])[:_MOST_LISTED]
        return [{"start": self._time(start), "steps": length} for start, length in longest]

    def _column(self, name: str) -> dict[str, Any]:
        column, values = self.record.columns[name], self.record.observed.get(name, np.full(len(self.record), np.nan))
        present = np.flatnonzero(np.isfinite(values))
        gaps = [(start, stop - start) for start, stop in runs(np.isnan(values))]
        return {
            "kind": "flag" if is_label(name) else column.kind,
            "unit": column.unit,
            "valid": len(present),
            "missing": len(values) - len(present),
            "first_valid": self._time(int(present[0])) if len(present) else None,
            "last_valid": self._time(int(present[-1])) if len(present) else None,
            **{key: float(of(values[present])) if len(present) else None for key, of in _STATISTICS.items()},  # type: ignore[operator]
            "zeros": int((values == 0).sum()),
            "negative": int((values < 0).sum()),
            "gaps": len(gaps),
            "longest_gaps": self._spans(gaps),
            "fault": self.record.faults.get(name),
            "flags": [asdict(flag) for flag in self.record.flags.get(name, ())],
        }

    @cached_property
    def suggested_lags(self) -> dict[str, Any]:
        """What `lags: auto` would take, from the part of the record that a default split trains on."""
        record = self.record
        training = np.arange(len(record)) < _TRAINING * len(record)
        if np.isfinite(record.observed[record.target][training]).sum() < _LEAST_FOR_LAGS:
            return {}
        names = list(dict.fromkeys([record.target, *(name for name in record.observed if not is_label(name))]))
        lags = choose_lags(dict.fromkeys(names[:_MOST_WITH_LAGS], AUTO), {}, [1], record, training)
        return {name: each for name, each in lags.items() if each}

    @cached_property
    def facts(self) -> dict[str, Any]:
        """As plain values, in the file's own units."""
        record, rain = self.record, observed_rain(self.record)
        flow = record.observed[record.target]
        spikes = suspects.outliers(flow).tolist()
        if record.kind_of(record.target).is_flow:
            spikes = sorted({*spikes, *suspects.spikes(flow, record.observed[rain] if rain else None, record.step)})
        flat = suspects.flat_runs(flow, record.step) if not record.columns[record.target].total else []
        return {
            "file": record.file,
            "target": record.target,
            "target_kind": record.kind_of(record.target).name,
            "step": str(record.step),
            "start": self._time(0),
            "end": self._time(len(record) - 1),
            "steps": len(record),
            "utc_offset": record.utc_offset,
            "columns": {name: self._column(name) for name in record.columns},
            "dry_steps": int((flow == 0).sum()),
            "spikes": [{"time": self._time(step), "value": float(flow[step])} for step in spikes[:_MOST_LISTED]],
            "spike_count": len(spikes),
            "flat_runs": self._spans(flat),
            "flat_run_count": len(flat),
            "suggested_lags": self.suggested_lags,
            "notes": list(record.notes),
        }

    @property
    def columns(self) -> pd.DataFrame:
        return pd.DataFrame(self.facts["columns"]).T.drop(columns=["longest_gaps", "flags"])

    @property
    def document(self) -> Document:
        facts, step = self.facts, self.record.step
        target = facts["columns"][facts["target"]]

        def spans(each: list[dict[str, Any]]) -> str:
            return listed(f"{step.span(span['steps'])} from {span['start'][:16]}" for span in each[:3])

        spikes = listed([f"{each['value']:.10g} on {each['time'][:16]}" for each in facts["spikes"]], most=4)
        lines = {
            "Target": f"{facts['target']} ({target['unit'] or 'no unit given'})",
            "Kind": str(self.record.kind_of(self.record.target)),
            "Step": step.name,
            "Span": f"{facts['start'][:16]} to {facts['end'][:16]}, {step.span(facts['steps'])}",
            "Gaps": f"{target['gaps']:,}, with {target['missing'] / facts['steps']:.1%} of the steps; longest: "
            + spans(target["longest_gaps"])
            if target["gaps"]
            else "none",
            "Dry": f"{step.span(facts['dry_steps'])} ({facts['dry_steps'] / target['valid']:.0%})"
            if facts["dry_steps"]
            else "never",
            "Spikes": f"{facts['spike_count']:,} suspect: {spikes}" if spikes else "none suspect",
            "Flat runs": f"{facts['flat_run_count']:,}; longest: {spans(facts['flat_runs'])}"
            if facts["flat_runs"]
            else "none",
            "Lags": f"suggested: {lags_text(self.suggested_lags)}"
            if self.suggested_lags
            else "too few values to suggest",
        }
        lines |= {f"Flags of {name}": flags_text(flags) for name, flags in self.record.flags.items() if flags}
        series = {name: each for name, each in facts["columns"].items() if each["kind"] != "flag" and each["valid"]}
        rows = [
            [name, each["unit"] or "", f"{each['valid']:,}", f"{each['missing']:,}"]
            + [value_text(each[key], self.record.kind_of(name)) for key in ("min", "median", "mean", "max")]
            + [number(each["sd"], True)]
            for name, each in series.items()
        ]
        headings = ["Column", "Unit", "Valid", "Missing", "Min", "Median", "Mean", "Max", "SD"]
        others = [name for name in facts["columns"] if name not in series]
        faults = [
            fault for name in others if (fault := facts["columns"][name]["fault"]) and self.record.columns[name].kind
        ]
        notes = [f"Flags, text or empty: {listed(others)}."] * bool(others)
        findings = [(fault, True) for fault in faults]
        if target["negative"] and facts["target_kind"] == FLOW:
            findings.append((f"{facts['target']} is negative at {counted(target['negative'], 'step')}.", True))
        return Document(facts["file"], lines, findings, [TextTable("Columns", headings, [rows], 2, notes)])
