"""Which column is forecast, where the spec does not say."""

import re
from dataclasses import replace

import numpy as np

from hydrorun.core.errors import InputError, SpecError
from hydrorun.core.wording import listed
from hydrorun.spec.data import DataSpec
from hydrorun.stations.columns import Column, is_label, match, suggests
from hydrorun.stations.layouts.across import run_along_the_rows
from hydrorun.stations.record import Array, Record

_LIKE_FLOW = re.compile(r"(?i)q(?![uac])|.*(流量|유량|расход|przepływ|vannføring|vattenföring|průtok|debiet)")
"""Headings such as Qin. They count only where none is plainly a flow's."""


def possible_targets(columns: list[Column], named: str | None) -> list[str]:
    """By the headings alone."""
    if named and named.casefold() != "flow":
        return match(named, columns)
    return _flows(columns) or _unknown(columns)


def _flows(columns: list[Column]) -> list[str]:
    return [name for name in match("flow", columns) if not suggests(name, "elsewhere")]


def _unknown(columns: list[Column]) -> list[str]:
    return [column.name for column in columns if column.kind is None and not is_label(column.name)]


def _varies(values: Array) -> bool:
    """Whether a column is a series: neither one number throughout, nor a count of the rows."""
    steps = np.diff(values[np.isfinite(values)])
    return bool(steps.any()) and not (len(steps) > 10 and (np.abs(steps) == 1).all() and len(set(steps)) == 1)


def with_target(record: Record, main: Record, spec: DataSpec) -> Record:
    """`main` is the record's first file, where the target is looked for."""
    name, notes = spec.target or main.target or None, record.notes
    if name is None:
        name, is_plain = _choose(main)
        if not is_plain:
            notes += (f"{main.file}: taking '{name}' as the target. For another column, set data.target.",)
    target = record.find(name, "data.target")
    if np.isnan(record.observed[target]).all():
        remedy = "Lower data.coverage" if spec.resample else "Check data.missing, data.start and data.end"
        remedy = "Exclude fewer flags" if any(flag.excluded for flag in record.flags.get(target, ())) else remedy
        raise InputError(f"{record.file}: {target} has no values. {remedy}, or set data.target to another column.")
    return replace(record, target=target, notes=notes, given_kind=spec.kind)


def _choose(main: Record) -> tuple[str, bool]:
    """The one column that can be the target, and whether that is too plain to mention."""
    columns = list(main.columns.values())
    if not columns:
        raise InputError(f"{main.file}: there are dates but no values. Add a column of flows.")
    flows, unknown = _flows(columns), _unknown(columns)
    flows = [name for name in flows if name not in main.observed or np.isfinite(main.observed[name]).any()] or flows
    readable = [name for name in unknown if name in main.observed]
    varying = [name for name in readable if _varies(main.observed[name])]
    candidates = flows or list(filter(_LIKE_FLOW.match, varying)) or varying or readable or unknown
    if len(candidates) != 1:
        raise _no_one_target(main, candidates)
    rivals = readable or sum(column.kind == "flow" for column in columns) > 1
    return candidates[0], bool(flows) and (candidates[0].casefold() in ("flow", "q") or not rivals)


def _no_one_target(main: Record, candidates: list[str]) -> InputError:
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
        starts = {name: main.observed[name][np.isfinite(main.observed[name])][:1] for name in unheaded}
        reason += (
            f" ({listed((f'{name} starts with {each[0]:g}' for name, each in starts.items() if len(each)), most=8)})"
        )
    error = SpecError("data.target", f"{main.file} has {reason}. Set this key to {listed(choices, 'or')}.")
    return error.advising({"data.target": choices[0]})
