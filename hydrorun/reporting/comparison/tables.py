"""A comparison as tables of text."""

import math

import pandas as pd

from hydrorun.core.wording import listed
from hydrorun.reporting.comparison.choices import Choices
from hydrorun.reporting.comparison.compare import Block, Comparison, Entry
from hydrorun.reporting.comparison.gather import Group
from hydrorun.reporting.formats.document import Best, Leaky, TextTable, decimals
from hydrorun.reporting.run.peaks import FLOOD, PEAK_NAMES, peak_notes, peak_table
from hydrorun.reporting.verdict import SCOPE, p_text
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
from hydrorun.scoring.significance import RATIO, RESAMPLED
from hydrorun.stations.step import iso

_LOOK_AHEAD = (
    "LOOK-AHEAD: in the rows so marked, the whole record was decomposed first, so the inputs hold future values. They "
    "are not ranked or tested. Such a run's real forecasts are those of its phase live."
)
_LABELS = ("Horizon", "Run", "Phase")
"""The headings of the cells that `_label_cells` gives."""


def three_blocks(blocks: list[Block]) -> list[Block]:
    """The first, middle and last of the blocks that have over half as many runs as the fullest one."""
    run_counts = {block.horizon: len({entry.name for entry in block.entries}) for block in blocks}
    usual = [horizon for horizon, count in run_counts.items() if 2 * count > max(run_counts.values())]
    return [block for block in blocks if block.horizon in three_of(usual)]


def _label_cells(entry: Entry) -> list[str]:
    """The cells that start an entry's row: its horizon, its label, and its phase or what stands for that."""
    if not entry.is_honest:
        phase: str = Leaky("perfect" if entry.phase == "perfect" else "look-ahead")
    elif entry.is_model:
        phase = entry.phase
    else:
        phase = "baseline"
    return [f"t+{entry.horizon}", entry.label, phase]


def _look_ahead_notes(blocks: list[Block]) -> list[str]:
    """A note for each kind of look-ahead in the blocks, which says what the rows so marked rest on."""
    marked = [entry for block in blocks for entry in block.entries if not entry.is_honest]
    return list(dict.fromkeys(PERFECT if entry.phase == "perfect" else _LOOK_AHEAD for entry in marked))


# Scores


def score_table(comparison: Comparison, group: Group, period: str, best_note: str) -> TextTable | None:
    """A group's scores in one period; None if that is not shown. `best_note` says how the format marks the best."""
    blocks = comparison.blocks_of(group, period)
    if not blocks:
        return None
    metrics = comparison.choices.shown_metrics
    return TextTable(
        title=f"{PERIODS[period]} scores: {subject(group.first, period)}{errors_in(group.target)}",
        headings=[*_LABELS, "n", *metrics],
        groups=[[_score_row(entry, metrics) for entry in block.entries] for block in blocks],
        labels=len(_LABELS),
        notes=_score_notes(blocks, metrics, best_note),
        name=f"scores-{period}",
    )


def _score_row(entry: Entry, metrics: list[str]) -> list[str]:
    """An entry's labels, its count of samples and its `metrics`, with those marked in which it is the best."""
    cells = [*_label_cells(entry), f"{entry.row['n']:,}"]
    for name in metrics:
        text = number(entry.row[name], METRICS[name].has_unit)
        cells.append(Best(text) if name in entry.row["best"].split() else text)
    return cells


def _score_notes(blocks: list[Block], metrics: list[str], best_note: str) -> list[str]:
    """The notes under a table of these blocks' `metrics`: on its marks, its samples and its empty cells."""
    entries = [entry for block in blocks for entry in block.entries]
    notes = []
    if any(entry.row["best"] for entry in entries):
        notes.append(best_note)
    notes += _look_ahead_notes(blocks)
    if any(entry.times is not None for entry in entries):
        notes.append("Scored again on the samples that all these runs share.")
    reasons = []
    for entry in entries:
        if any(math.isnan(entry.row[name]) for name in metrics):
            reasons += str(entry.row["notes"]).split("; ")
    notes += [f"{reason}." for reason in dict.fromkeys(reasons)]
    if not all(block.alike for block in blocks):
        notes.append("Runs that were scored on different samples are not ranked.")
    return notes


# Significance


def difference_table(comparison: Comparison, group: Group) -> TextTable | None:
    """The intervals and verdicts of a group's honest test scores; None if no entry has enough samples for them."""
    choices = comparison.choices
    blocks = comparison.blocks_of(group)
    metric = _interval_metric(choices.shown_metrics)
    groups = []
    for block in blocks:
        if entries := [entry for entry in block.honest if "RMSE_low" in entry.row]:
            groups.append([_difference_row(entry, block, metric, choices) for entry in entries])
    if not groups:
        return None
    return TextTable(
        title=f"Significance of the differences in test RMSE: {group.label}",
        headings=["Horizon", "Run", f"{metric} interval", "Extra RMSE", "p", "Verdict"],
        groups=groups,
        labels=2,
        notes=[_difference_note(blocks, choices)],
        name="significance",
    )


def _interval_metric(shown: list[str]) -> str:
    """The metric whose interval a table gives: NSE, unless that is not `shown` and another that has intervals is."""
    with_intervals = [name for name in shown if name in RESAMPLED]
    if with_intervals and "NSE" not in with_intervals:
        return with_intervals[0]
    return "NSE"


def _difference_row(entry: Entry, block: Block, metric: str, choices: Choices) -> list[str]:
    """An entry's horizon and label, its interval of `metric`, and its test against the block's reference."""
    label = f"{entry.label} (live)" if entry.is_model and entry.phase == "live" else entry.label
    cells = [f"t+{block.horizon}", label, _interval_text(entry, metric, METRICS[metric].has_unit)]
    if entry is block.reference:
        return [*cells, "", "", "reference" if choices.against else "best"]
    if "p" not in entry.row:
        return [*cells, "", "", ""]
    extra = _interval_text(entry, "RMSE_difference", has_unit=True)
    if not extra:
        extra = number(entry.row["RMSE_difference"], has_unit=True)
    p = "" if entry.row["obstacle"] else p_text(entry.row["p_adjusted"])
    return [*cells, extra, p, entry.row["verdict"]]


def _interval_text(entry: Entry, name: str, has_unit: bool) -> str:
    """The interval of `name` in the entry's row as "low to high", to the decimals of the larger end; empty if none."""
    low = entry.row.get(f"{name}_low", math.nan)
    if math.isnan(low):
        return ""
    high = entry.row[f"{name}_high"]
    smaller, larger = sorted([low, high], key=abs)
    places = decimals(number(larger, has_unit))
    if places is None or decimals(number(smaller, has_unit)) is None:  # one has an exponent
        return f"{number(low, has_unit)} to {number(high, has_unit)}"
    return f"{low:.{places}f} to {high:.{places}f}"


def _difference_note(blocks: list[Block], choices: Choices) -> str:
    """The note that says how to read the tests of these blocks, and why any of them has no verdict."""
    reference = "the reference" if choices.against else "the best"
    note = (
        f"Intervals are {100 * choices.confidence:g}%. Extra RMSE is over that of {reference}, and the verdict says "
        "whether each beats it or loses to it, by a Diebold–Mariano test, or by a sign-flip test where a few floods "
        "make the difference. Where several runs are tested, Holm's adjustment raises their p, but not a baseline's. "
        f"Unclear means that the difference may be chance. {SCOPE} The test does not cover the variation between seeds."
    )
    entries = [entry for block in blocks for entry in block.honest]
    if any(entry.row.get("test") == RATIO for entry in entries):
        note += " Where neither test can tell, an RMSE over 25 times the other still decides, with no interval."
    if obstacles := {entry.row["obstacle"] for entry in entries if entry.row.get("obstacle")}:
        note += f" There is no verdict where {listed(sorted(obstacles), 'or')}."
    return note


# Peaks


def peak_tables(comparison: Comparison, group: Group, best_note: str) -> list[TextTable]:
    """A group's errors on the largest floods, and on each year's peak. `best_note` says how the best is marked."""
    blocks = three_blocks(comparison.blocks_of(group))
    peaks = peak_table(group.first).drop_duplicates(["kind", "valid"])
    tables = []
    for kind in peaks["kind"].unique():
        observed = peaks[peaks["kind"] == kind].set_index("valid")["observed"]
        if group.first.kind.is_flow:  # whose errors are shares of the observation
            observed = observed[observed > 0]
        if blocks and len(observed):
            tables.append(_peak_error_table(group, blocks, kind, observed, best_note))
    return tables


def _peak_error_table(group: Group, blocks: list[Block], kind: str, observed: pd.Series, best_note: str) -> TextTable:
    """The errors of the blocks' entries on one `kind` of peak, with a column for each time in `observed`."""
    values = [value_text(value, group.first.kind) for value in observed]
    observed_row = ["", with_unit("Observed", group.target), "", *values]
    groups = [[observed_row], *(_peak_error_rows(block, observed) for block in blocks)]
    notes = [best_note, *_look_ahead_notes(blocks), *peak_notes(group.first, kind, observed.index)]
    if any("" in row[len(_LABELS) :] for rows in groups for row in rows):
        notes.append("A cell is empty where a gap, or the start of the test period, left no forecast.")
    return TextTable(
        title=f"Errors on {PEAK_NAMES[kind]}: {group.label}",
        headings=[*_LABELS, *(iso(time)[: len("YYYY-MM-DDThh:mm")] for time in observed.index)],
        groups=groups,
        labels=len(_LABELS),
        notes=notes,
        name="peaks-flood" if kind == FLOOD else "peaks-annual",
    )


def _peak_error_rows(block: Block, observed: pd.Series) -> list[list[str]]:
    """Each entry's errors on the `observed` peaks. Of two or more honest errors on a peak, the smallest is marked."""
    forecasts = {entry: entry.own["forecast"].reindex(observed.index) for entry in block.entries}
    sizes = {entry: (forecasts[entry] - observed).abs() for entry in block.honest}
    all_sizes = pd.DataFrame(list(sizes.values()), columns=observed.index)
    smallest = all_sizes.min().where(all_sizes.count() > 1)
    rows = []
    for entry in block.entries:
        cells = _label_cells(entry)
        for time in observed.index:
            text = peak_error_text(forecasts[entry][time], observed[time], block.group.first.kind)
            is_best = entry.is_honest and sizes[entry][time] == smallest[time]
            cells.append(Best(text) if is_best else text)
        rows.append(cells)
    return rows
