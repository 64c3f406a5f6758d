"""A comparison as tables of text."""

import math

import pandas as pd

from hydrorun.core.wording import listed
from hydrorun.reporting.comparison.compare import Block, Comparison, Entry
from hydrorun.reporting.comparison.gather import Group
from hydrorun.reporting.formats.document import Best, Leaky, TextTable, decimals
from hydrorun.reporting.run.peaks import peak_table
from hydrorun.reporting.verdict import p_text
from hydrorun.reporting.wording import (
    PERFECT,
    PERIODS,
    errors_in,
    number,
    peak_error_text,
    subject,
    three_of,
    value_text,
    with_unit,
)
from hydrorun.scoring.metrics import METRICS
from hydrorun.scoring.significance import RESAMPLED
from hydrorun.stations.kinds import SeriesKind
from hydrorun.stations.step import iso

_LOOK_AHEAD = (
    "LOOK-AHEAD: in the rows so marked, the whole record was decomposed first, so the inputs hold future values. They "
    "are not ranked or tested. Such a run's real forecasts are those of its phase live."
)


def blocks_of(comparison: Comparison, group: Group, period: str = "test") -> list[Block]:
    return [block for block in comparison.blocks if block.group is group and block.period == period]


def three_blocks(blocks: list[Block]) -> list[Block]:
    """At most three horizons, of those that most runs have."""
    counts = {block.horizon: len({entry.name for entry in block.entries}) for block in blocks}
    usual = [horizon for horizon, count in counts.items() if 2 * count > max(counts.values())]
    return [block for block in blocks if block.horizon in three_of(usual)]


def _phase(entry: Entry) -> str:
    if not entry.is_honest:
        return Leaky("perfect" if entry.row["phase"] == "perfect" else "look-ahead")
    return str(entry.row["phase"]) if entry.row["forecaster"] == "model" else "baseline"


def _is_blank(entry: Entry, metrics: list[str]) -> bool:
    return any(math.isnan(entry.row[name]) for name in metrics)


def _marks(entries: list[Entry]) -> list[str]:
    """What the rows with look-ahead rest on."""
    marked = [entry for entry in entries if not entry.is_honest]
    return list(dict.fromkeys(PERFECT if entry.row["phase"] == "perfect" else _LOOK_AHEAD for entry in marked))


def _notes(blocks: list[Block], best: str, metrics: list[str]) -> list[str]:
    entries = [entry for block in blocks for entry in block.entries]
    notes = [best] * any(entry.row["best"] for entry in entries)
    notes += _marks(entries)
    if any(entry.times is not None for entry in entries):
        notes.append("Scored again on the samples that all these runs share.")
    reasons = [part for entry in entries for part in str(entry.row["notes"]).split("; ") if _is_blank(entry, metrics)]
    notes += [f"{reason}." for reason in dict.fromkeys(reasons)]
    return notes + ["Runs that were scored on different samples are not ranked."] * any(not b.alike for b in blocks)


def score_table(comparison: Comparison, group: Group, period: str, best: str) -> TextTable | None:
    """`best` says how the format marks the best value."""
    metrics, blocks = comparison.choices.shown_metrics, blocks_of(comparison, group, period)

    def cells(entry: Entry) -> list[str]:
        texts = {name: number(entry.row[name], METRICS[name].has_unit) for name in metrics}
        return [Best(text) if name in entry.row["best"].split() else text for name, text in texts.items()]

    groups = [
        [[f"t+{block.horizon}", each.label, _phase(each), f"{each.row['n']:,}", *cells(each)] for each in block.entries]
        for block in blocks
    ]
    title = f"{PERIODS[period]} scores: {subject(group.first, period)}{errors_in(group.target)}"
    headings = ["Horizon", "Run", "Phase", "n", *metrics]
    return TextTable(title, headings, groups, 3, _notes(blocks, best, metrics), f"scores-{period}") if groups else None


def _span(entry: Entry, name: str, has_unit: bool) -> str:
    ends = [entry.row.get(f"{name}_{end}", math.nan) for end in ("low", "high")]
    if math.isnan(ends[0]):
        return ""
    places = [decimals(number(end, has_unit)) for end in sorted(ends, key=abs)]
    if None in places:  # one has an exponent
        return " to ".join(number(end, has_unit) for end in ends)
    return " to ".join(f"{end:.{places[-1]}f}" for end in ends)


def difference_table(comparison: Comparison, group: Group) -> TextTable | None:
    choices = comparison.choices
    metric = next(
        (name for name in ("NSE", *choices.shown_metrics) if name in RESAMPLED and name in choices.shown_metrics), "NSE"
    )
    level = f"{100 * choices.confidence:g}%"

    def test(entry: Entry, block: Block) -> list[str]:
        if "p" not in entry.row:
            return ["", "", ("reference" if choices.against else "best") * (entry is block.reference)]
        p = "" if entry.row["obstacle"] else p_text(entry.row["p_adjusted"])
        extra = _span(entry, "RMSE_difference", True) or number(entry.row["RMSE_difference"], True)
        return [extra, p, entry.row["verdict"]]

    groups = [
        [
            [
                f"t+{block.horizon}",
                entry.label + " (live)" * (entry.row["phase"] == "live" and entry.row["forecaster"] == "model"),
                _span(entry, metric, METRICS[metric].has_unit),
                *test(entry, block),
            ]
            for entry in block.honest
            if "RMSE_low" in entry.row
        ]
        for block in blocks_of(comparison, group)
    ]
    reference = "the reference" if choices.against else "the best"
    note = (
        f"Intervals are {level}. Extra RMSE is over that of {reference}, and the verdict says whether each beats it or "
        "loses to it, by a Diebold–Mariano test. Where several runs are tested, Holm's adjustment raises their p, but "
        "not a baseline's. Unclear means that the difference may be chance. The test does not cover the "
        "variation between seeds."
    )
    obstacles = {entry.row.get("obstacle") for block in blocks_of(comparison, group) for entry in block.honest} - {None}
    note += f" There is no verdict where {listed(sorted(map(str, obstacles)), 'or')}." * bool(obstacles)
    title = f"Significance of the differences in test RMSE: {group.label}"
    headings = ["Horizon", "Run", f"{metric} interval", "Extra RMSE", "p", "Verdict"]
    return TextTable(title, headings, list(filter(None, groups)), 2, [note], "significance") if any(groups) else None


def peak_tables(comparison: Comparison, group: Group, best: str) -> list[TextTable]:
    """The errors on the largest floods, and on each year's peak."""
    blocks = three_blocks(blocks_of(comparison, group))
    peaks, tables = peak_table(group.first).drop_duplicates(["kind", "valid"]), []
    series = group.first.kind
    for kind, title in (("flood", "the largest floods"), ("annual", "each year's peak")):
        observed = peaks[peaks["kind"] == kind].set_index("valid")["observed"]
        observed = observed[observed > 0] if series.is_flow else observed
        if blocks and len(observed):
            groups = [
                [["", with_unit("Observed", group.target), "", *(value_text(value, series) for value in observed)]]
            ]
            groups += [_peak_errors(block, observed, series) for block in blocks]
            headings = ["Horizon", "Run", "Phase", *(iso(time)[:16] for time in observed.index)]
            notes = [best, *_marks([entry for block in blocks for entry in block.entries])]
            if any("" in row[3:] for rows in groups for row in rows):
                notes.append("A cell is empty where a gap, or the start of the test period, left no forecast.")
            tables.append(TextTable(f"Errors on {title}: {group.label}", headings, groups, 3, notes, f"peaks-{kind}"))
    return tables


def _peak_errors(block: Block, observed: pd.Series, kind: SeriesKind) -> list[list[str]]:
    forecasts = {entry: entry.own["forecast"].reindex(observed.index) for entry in block.entries}
    errors = {entry: values - observed for entry, values in forecasts.items()}
    honest = pd.DataFrame([errors[entry].abs() for entry in block.honest], columns=observed.index)

    def cell(entry: Entry, time: pd.Timestamp) -> str:
        error, text = errors[entry][time], peak_error_text(forecasts[entry][time], observed[time], kind)
        return Best(text) if entry.is_honest and honest[time].count() > 1 and abs(error) == honest[time].min() else text

    return [
        [f"t+{block.horizon}", entry.label, _phase(entry), *(cell(entry, time) for time in observed.index)]
        for entry in block.entries
    ]
