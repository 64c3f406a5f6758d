"""The spec that suits a record: its step, length and columns. docs/forecasting.md gives the evidence."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hydrorun.core.errors import InputError
from hydrorun.core.wording import listed
from hydrorun.spec.document import flow_style
from hydrorun.stations.columns import is_label, suggests
from hydrorun.stations.kinds import well_below_zero
from hydrorun.stations.processing.gaps import unbroken
from hydrorun.stations.processing.shifted import holds_later_values
from hydrorun.stations.processing.suspects import outliers
from hydrorun.stations.record import Record
from hydrorun.stations.step import DAY, HOUR, iso
from hydrorun.survey.network_share import NetworkShare, network_share
from hydrorun.survey.schedule import schedule_lags

_TEST = 0.3
_VALIDATION = {False: 0.15, True: 0.1}
"""A record in months has fewer samples to spare."""
_LEAST_STEPS = 40
_LEAST_TESTED = 180
_CLOSED_DAYS = 60
_CLOSED_STEPS = 6
"""A column that stopped so many days and steps before the target is taken to have closed."""
_LEAST_CALIBRATION = 24
_LEAST_FOR_NETWORKS = 600
_MOST_COLUMNS = 8
_COMPLETE = 0.8
_DRY = 0.05
_COMMENTS_AT = 44


@dataclass
class Recipe:
    """A spec as lines of YAML, each with its comment."""

    lines: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    kind: str | None = None
    """The target's kind of series."""

    def add(self, key: str, value: Any, comment: str = "") -> None:
        line = f"{key}: {flow_style(value)}"
        if len(line) >= _COMMENTS_AT and comment:
            self.lines += [f"{key[: len(key) - len(key.lstrip())]}# {comment}", line]
        else:
            self.lines.append(f"{line:{_COMMENTS_AT}}# {comment}" if comment else line)

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"


def default_horizons(record: Record) -> list[int]:
    """Three steps of a day or more; else 1, 3 and 6 hours, or steps if those are longer or the record is short."""
    step = record.step
    if step.whole_days:
        return [1, 2, 3]
    hour = max(1, HOUR // step.size)
    return [hours * (hour if len(record) >= 100 * hour else 1) for hours in (1, 3, 6)]


def recipe_for(
    record: Record, data: Mapping[str, Any], horizons: list[int], archive: str | None = None, tested: int | None = None
) -> Recipe:
    """Values from the test period play no part in it; only which of them are missing does.

    `archive` is the path of the weather forecasts that the record holds, and `tested` the steps of a test period
    that is given.
    """
    before, test = (len(record) - tested, tested) if tested else _test_period(record)
    usable = unbroken(record.observed[record.target], 4)[:before]
    if usable.sum() < _LEAST_STEPS + 3 * max(horizons):
        raise InputError(
            f"{record.file}: too few samples: {record.target} gives {usable.sum()} before the test period, and "
            f"{_LEAST_STEPS + 3 * max(horizons)} are needed. Use a longer record, or nearer horizons."
        )
    # The validation period reaches back until it holds enough samples to set the intervals on.
    enough = np.flatnonzero(usable)[-min(_LEAST_CALIBRATION + 2 * max(horizons), int(usable.sum()) // 2)]
    validation = max(_VALIDATION[record.step.months], float(np.ceil(100 * (before - enough) / before) / 100))
    training = round(before * (1 - validation))
    recipe = Recipe(["# Written by hydrorun init. Edit it freely; hydrorun fit runs it.", "data:"])
    kind = record.kind_of(record.target, slice(before))
    comments = {"path": "relative to this file", "target": "what is forecast", "kind": kind.meaning}
    for key, value in {**data, "target": record.target, "kind": kind.name}.items():
        recipe.add(f"  {key}", value, comments.get(key, ""))
    record, recipe.kind = replace(record, given_kind=kind.name), kind.name
    if "fill" not in data and np.isnan(record.observed[record.target]).any():
        recipe.add("  fill", 0, "3 would bridge the first 3 steps of each gap")
    columns = _columns(record, training, recipe.notes)
    _ask_for_units(recipe, record, columns, "units" in data)
    recipe.lines.append("")
    samples = int(usable[:training].sum())
    network = network_share(record, columns, horizons, before, samples)
    recipe.notes += filter(None, [network.note])
    if network.share == 1:
        columns = _network_alone(recipe, record, network, columns)
    elif record.step.months:
        _coarse(recipe, record, columns, training, samples)
    else:
        _fine(recipe, record, columns, training, samples, network.share, horizons)
    recipe.lines.append("")
    if archive:
        _future(recipe, record, columns, archive)
    recipe.add("split", {"test": test, "validation": validation}, "the record's end is kept to score the model")
    recipe.add("horizons", horizons, f"{record.step.noun}s ahead")
    if network.share == 1 or usable[training:].sum() >= _LEAST_CALIBRATION + max(horizons):
        source = "from the network" if network.share == 1 else "set on the validation period"
        recipe.add("intervals", [0.9], f"90% intervals, {source}")
        recipe.lines.append(f"{'# thresholds: {flood: 100}':{_COMMENTS_AT}}# would add the chance of passing 100")
    else:
        recipe.notes.append("The record is too short to set intervals on.")
    recipe.add("refit", True, "then train again on all of it, for hydrorun forecast")
    return recipe


def _ask_for_units(recipe: Recipe, record: Record, columns: list[str], has_key: bool) -> None:
    """For the columns that plots show. hydrorun cannot know a unit that the file does not state."""
    shown = [record.target, *(name for name in columns[1:] if record.columns[name].kind == "rain")][:2]
    usual = {
        name: "mm" if record.columns[name].kind == "rain" else "m" if recipe.kind == "level" else "m3/s"
        for name in shown
    }
    if has_key or not (unknown := {name: unit for name, unit in usual.items() if not record.columns[name].unit}):
        return
    recipe.lines.append(
        "  # The file states no unit. To label tables and plots, correct the next line and remove its #."
    )
    recipe.lines.append(f"  # units: {flow_style(unknown)}")


def _test_period(record: Record) -> tuple[int, float | str]:
    """Its first step, and its key. It starts with any archive that starts late, so that it shows what that gains."""
    usual = len(record) - round(_TEST * len(record))
    if record.weather and record.weather[0].issued is not None:
        first = int(record.steps_at(record.weather[0].issued).min()) + 1
        if usual < first <= len(record) - _LEAST_TESTED:
            return first, iso(record.times[first])
    return usual, _TEST


def _future(recipe: Recipe, record: Record, columns: list[str], archive: str) -> None:
    forecast = list(record.weather[0].values)
    if unused := [name for name in forecast if name not in columns]:
        recipe.notes.append(f"The forecasts of {listed(unused)} are not used, as the model does not read them.")
    if used := [name for name in forecast if name in columns]:
        recipe.lines.append("future:")
        recipe.add("  columns", used, "their coming values are inputs too")
        recipe.add("  archive", archive, "the weather forecasts that were at hand")


def _columns(record: Record, training: int, notes: list[str]) -> list[str]:
    """The target, then the series that would cost it few samples in any period."""
    own = unbroken(record.observed[record.target], 4)
    periods = np.array_split(np.flatnonzero(own), 3)
    series = [name for name in record.observed if name != record.target and not is_label(name)]

    ends = {name: int(np.flatnonzero(np.isfinite(values)).max(initial=0)) for name, values in record.observed.items()}

    def has_closed(name: str) -> bool:
        last, own = ends[name], ends[record.target]
        return own - last >= _CLOSED_STEPS and (record.times[own] - record.times[last]).days >= _CLOSED_DAYS

    def fault(name: str) -> str | None:
        whole, values = unbroken(record.observed[name], 4), record.observed[name][:training]
        later = holds_later_values(record, name, training)
        absurd = listed((f"{values[step]:.10g} on {iso(record.times[step])}" for step in outliers(values)), most=3)
        faults = {
            f"it is {absurd}; mend that, or set data.missing": bool(absurd),
            f"it ends at {iso(record.times[ends[name]])}": has_closed(name),
            "too many gaps": any(whole[rows].mean() < _COMPLETE for rows in periods),
            f"it seems to hold later values: {later}": later is not None,
            "nearly constant": len(np.unique(values[np.isfinite(values)])) <= 2,
            "simulated": suggests(name, "simulated"),
            "the record is short": short and not (record.columns[name].kind or suggests(name, "elsewhere")),
        }
        return next((reason for reason, holds in faults.items() if holds), None)

    short = own[:training].sum() < _LEAST_FOR_NETWORKS and not record.step.months
    left = {name: reason for name in series if (reason := fault(name))}
    kept = sorted(
        (name for name in series if name not in left),
        key=lambda name: (record.columns[name].kind is None, suggests(name, "variant")),
    )
    left |= dict.fromkeys(kept[_MOST_COLUMNS - 1 :], "there are enough")
    left |= {name: "unreadable; see hydrorun inspect" for name in record.faults if record.columns[name].kind}
    if left:
        notes.append(f"Left out: {listed(f'{name} ({reason})' for name, reason in left.items())}.")
    for name in kept[: _MOST_COLUMNS - 1]:
        if (lag := ends[record.target] - ends[name]) > 0:
            notes.append(
                f"{name} ends {record.step.span(lag)} before {record.target}. A forecast needs both up to its issue "
                f"time; if {name} always comes late, remove it from the spec."
            )
    return [record.target, *kept[: _MOST_COLUMNS - 1]]


def _like_flow(record: Record, name: str, training: int) -> bool:
    """Whether its square root suits it. That of rain does not, unless rain is the target."""
    is_unsuited = record.columns[name].kind == "rain" or well_below_zero(record.observed[name][:training]).any()
    return record.kind_of(name, slice(training)).is_flow and (name == record.target or not is_unsuited)


def _network_alone(recipe: Recipe, record: Record, network: NetworkShare, columns: list[str]) -> list[str]:
    """Returns the columns whose forecasts it can read."""
    model = {"type": "pretrained", "tune": True, "rain": network.rain or "none", "temp": network.temp or "none"}
    recipe.add("model", model, "the record is short, so a network that has learnt from other rivers")
    if unread := [name for name in columns if name not in (record.target, network.rain, network.temp)]:
        recipe.notes.append(f"Left out: {listed(unread)} (of little help on this short record).")
    return [network.rain] if network.rain else []


def _fine(
    recipe: Recipe, record: Record, columns: list[str], training: int, samples: int, share: float, horizons: list[int]
) -> None:
    """`share` is the pretrained network's."""
    step, small = record.step, samples < _LEAST_FOR_NETWORKS
    if step.whole_days:
        lags, windows = 4, [8, 16, 32] if step.size == DAY else [8, 26]
    else:
        lags, windows = 6, [hours * HOUR // step.size for hours in (3, 12, 24, 72, 240)]
    lags = 2 if samples < 100 else lags
    windows = [window for window in windows if lags < window <= training / 10]
    columns = columns[: max(1, samples // 40)]
    roots = [name for name in columns if _like_flow(record, name, training)]
    if repeated := schedule_lags(record, training, horizons):
        own = sorted({*range(lags), *(lag for each in repeated.values() for lag in each)})
        comment = f"the last {step.span(lags)}, and the same times {listed(f'a {cycle}' for cycle in repeated)} before"
        recipe.add("lags", {**dict.fromkeys(columns, lags), record.target: own}, comment)
    else:
        recipe.add("lags", dict.fromkeys(columns, lags), f"the last {step.span(lags)}")
    if windows:
        means = {name: list(windows) for name in columns}
        recipe.add("means", means, f"how wet it has been: means over so many {step.noun}s")
    if training * step.size >= 3 * 365 * DAY:
        recipe.add("season", True, "the time of year")
    if repeated:  # on a river without a schedule, these inputs only add noise
        recipe.add("cycles", list(repeated), f"the time {listed(f'of the {cycle}' for cycle in repeated)}")
    transform = {record.target: ["change"]} | {name: ["sqrt", *["change"] * (name == record.target)] for name in roots}
    recipe.add("transform", transform, f"forecast the change{' in the square root' * (record.target in roots)}")
    recipe.lines.append("")
    if small:
        ridge = 2 if samples < 200 else 0.5 if samples < 400 else 0.1
        recipe.add("model", {"type": "linear", "ridge": ridge}, "the record is too short for networks")
        if samples < 400:
            recipe.notes.append(f"With only {samples} samples to train on, the model may well not beat persistence.")
        return
    model = {"type": "committee", "networks": 4, "hidden": 16, "emphasis": int(record.target in roots)}
    comment = "the mean of 3 × 4 small networks; emphasis makes high flows count for more"
    if share:
        recipe.lines.append(f"# {share:.0%} of each forecast comes from a network that has learnt from other rivers,")
        model, comment = model | {"pretrained": share}, f"and the rest is {comment}"
    recipe.add("model", model, comment)
    recipe.add("optimizer", {"type": "adam", "epochs": 60, "lr": 0.01, "weight_decay": 0.2})


def _coarse(recipe: Recipe, record: Record, columns: list[str], training: int, samples: int) -> None:
    target, flow = record.target, record.observed[record.target][:training]
    cycles = record.step.size == 1 and samples >= 60 * record.step.parts
    columns = columns[: max(1, samples // 60)]
    recipe.add("lags", dict.fromkeys(columns, 1) | {target: 3 if samples >= 40 else 1}, f"{record.step.noun}s of each")
    if cycles:
        recipe.add(
            "means",
            {target: [months * record.step.parts for months in (6, 12)]},
            f"how wet it has been: means over so many {record.step.noun}s",
        )
    recipe.add("season", record.step.size < 12, "the time of year")
    # In a month that is nearly always dry, any flow at all is a huge anomaly.
    perennial = cycles and np.nanmin(flow) > 0 and np.nanquantile(flow, _DRY) > _DRY * np.nanmean(flow)
    perennial = perennial and record.step.parts == 1  # a dekad's usual value rests on too few days
    is_flow = _like_flow(record, target, training)
    if perennial:
        transform = {name: ["deseasonalise"] for name in columns} | {target: ["log"] * is_flow + ["deseasonalise"]}
        recipe.add("transform", transform, "forecast the departure from the usual value for the season")
    elif is_flow:
        recipe.add("transform", {target: ["sqrt"]}, "forecast the square root")
    recipe.lines.append("")
    if perennial and samples >= _LEAST_FOR_NETWORKS // 3:
        recipe.add("model", {"type": "committee", "networks": 4, "hidden": 8}, "the mean of 3 × 4 small networks")
        recipe.add("optimizer", {"type": "adam", "epochs": 15, "batch_size": 64, "weight_decay": 2})
    else:
        recipe.add("model", {"type": "linear", "ridge": 0.1}, "a regression is safest on such a record")
