"""Which column is forecast, where the spec does not say."""

import re
from dataclasses import replace

import numpy as np

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import listed
from hydrorun.spec.data import DataSpec
from hydrorun.stations.columns import Column, is_label, match, may_be_flow_or_level, quantity_of, suggests
from hydrorun.stations.layouts.across import run_along_the_rows
from hydrorun.stations.record import Array, Record

_LIKE_FLOW = re.compile(r"(?i)q(?![uac])|.*(流量|유량|расход|przepływ|vannføring|vattenföring|průtok|debiet)")
"""Headings such as Qin. They count only where none is plainly a flow's."""


def possible_targets(columns: list[Column], named: str | None) -> list[str]:
    """The columns that may turn out to be the target, by their headings alone. `named` is the spec's data.target."""
    if named and named.casefold() != "flow":
        return match(named, columns)
    return _own_flows(columns) or _of_unknown_kind(columns)


def with_target(record: Record, main: Record, spec: DataSpec) -> Record:
    """The record with its target set. Unless the spec names one, it is looked for in `main`, the first file."""
    notes = record.notes
    name = spec.target or main.target
    if not name:
        name, is_plain = _choose_target(main)
        if level := _level_for_empty_flow(main, name, spec):
            notes += (f"{main.file}: {name} has no values, so the target is the level '{level}'.",)
            name = level
        elif not is_plain:
            no_flow = "" if may_be_flow_or_level(main.columns[name]) else ", though it is no flow or level"
            notes += (f"{main.file}: taking '{name}' as the target{no_flow}. For another column, set data.target.",)
    target = record.find(name, "data.target")
    if np.isnan(record.observed[target]).all():
        raise _no_values(record, target, spec)
    return replace(record, target=target, notes=notes, given_kind=spec.kind)


def _level_for_empty_flow(main: Record, flow: str, spec: DataSpec) -> str | None:
    """The file's one column of levels, if the column `flow` is empty and no key can have emptied it. Else None."""
    is_empty = flow in main.observed and np.isnan(main.observed[flow]).all()
    if not is_empty or spec.missing or spec.exclude or spec.start or spec.end or spec.kind == "flow":
        return None
    levels = [name for name in _series(main) if quantity_of(main.columns[name]) == "level"]
    return levels[0] if len(levels) == 1 else None


def _series(record: Record) -> list[str]:
    """The names of the columns that hold values which vary, and are no labels."""
    return [name for name, values in record.observed.items() if not is_label(name) and _varies(values)]


def _no_values(record: Record, target: str, spec: DataSpec) -> InputError:
    """The refusal of an empty target. It names the keys that are likeliest to have emptied it, and other columns."""
    causes = [f"data.{key}" for key in ("missing", "start", "end") if getattr(spec, key)]
    if any(flag.excluded for flag in record.flags.get(target, ())):
        remedy = "Exclude fewer flags"
    elif spec.resample:
        remedy = "Lower data.coverage"
    else:
        remedy = f"Check {listed(causes)}" if causes else "Use a file that has some"
    problem = f"{record.file}: {target} has no values. {remedy}"
    if not (others := _series(record)):
        return InputError(f"{problem}.")
    error = InputError(f"{problem}, or set data.target to {listed(others, 'or')}.")
    return error if causes or spec.resample or spec.exclude else error.advising({"data.target": others[0]})


def _own_flows(columns: list[Column]) -> list[str]:
    """The names of the columns that are headed as a flow, and not as one upstream or downstream."""
    return [name for name in match("flow", columns) if not suggests(name, "elsewhere")]


def _of_unknown_kind(columns: list[Column]) -> list[str]:
    """The names of the series whose headings say neither flow, rain nor temperature."""
    unheaded = [column for column in columns if column.kind is None or (column.quantity and column.kind != "flow")]
    return [column.name for column in unheaded if not is_label(column.name)]


def _varies(values: Array) -> bool:
    """Whether a column is a series: neither one number throughout, nor a count of the rows."""
    changes = np.diff(values[np.isfinite(values)])
    counts_rows = len(changes) > 10 and max(np.mean(changes == 1), np.mean(changes == -1)) >= 0.9
    return bool(changes.any()) and not counts_rows


def _choose_target(main: Record) -> tuple[str, bool]:
    """The one column that can be the target, and whether that is too plain to mention."""
    columns = list(main.columns.values())
    if not columns:
        raise InputError(f"{main.file}: there are dates but no values. Add a column of flows.")
    flows = _own_flows(columns)
    not_empty = [name for name in flows if name not in main.observed or np.isfinite(main.observed[name]).any()]
    unknown = _of_unknown_kind(columns)
    readable = [name for name in unknown if name in main.observed]
    varying = [name for name in readable if _varies(main.observed[name])]
    like_flows = [name for name in varying if _LIKE_FLOW.match(name)]
    of_the_river = [name for name in varying if may_be_flow_or_level(main.columns[name])]
    series = [column.name for column in columns if not is_label(column.name)]
    lone = series if len(series) == 1 and not suggests(series[0], "elsewhere") else []
    mixed = [name for name in unknown if name in main.faults and "data.where" in (main.faults[name].settings or {})]
    candidates = not_empty or flows or like_flows or of_the_river or varying or mixed[:1] or readable or unknown or lone
    if len(candidates) != 1:
        raise _no_one_target(main, candidates)
    target = candidates[0]
    has_rivals = bool(readable) or sum(column.kind == "flow" for column in columns) > 1
    is_plain = bool(flows) and (target.casefold() in ("flow", "q") or not has_rivals)
    return target, is_plain


def _no_one_target(main: Record, candidates: list[str]) -> InputError:
    """The refusal of a file that has several `candidates` for the target, or none."""
    choices = candidates or list(main.columns)
    series = [main.observed[name] for name in candidates if name in main.observed]
    if len(series) > 2 and run_along_the_rows(np.column_stack(series)):
        return InputError(
            f"{main.file}: the columns {listed(choices, most=6)} seem to be successive times within each "
            f"{main.step.noun}, in a layout that is not known. Put each time on a row of its own. Only if they are "
            "different gauges, set data.target to one of them."
        )
    reason = "several columns that could be the flow" if candidates else "no column recognised as flow"
    if unheaded := [name for name in choices if re.fullmatch(r"column\d+", name) and name in main.observed]:
        reason += f" ({_first_values(main, unheaded)})"
    error = SpecError("data.target", f"{main.file} has {reason}. Set this key to {listed(choices, 'or')}.")
    return error.advising({"data.target": choices[0]})


def _first_values(record: Record, names: list[str]) -> str:
    """Words by which the user can tell columns without headings apart: "column2 starts with 3.5 and ..."."""
    phrases = []
    for name in names:
        present = record.observed[name][np.isfinite(record.observed[name])]
        if len(present):
            phrases.append(f"{name} starts with {present[0]:g}")
    return listed(phrases, most=8)
