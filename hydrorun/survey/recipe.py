"""The spec that suits a record: its step, length and columns. docs/forecasting.md gives the evidence."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hydrorun.core.arrays import Array
from hydrorun.core.errors import InputError
from hydrorun.core.wording import listed
from hydrorun.spec.document import flow_style
from hydrorun.stations.columns import quantity_of
from hydrorun.stations.kinds import AMOUNT, well_below_zero
from hydrorun.stations.record import Record
from hydrorun.stations.roles import RAIN
from hydrorun.stations.step import DAY, HOUR, Step, iso
from hydrorun.survey.input_columns import choose_columns, gives_a_sample
from hydrorun.survey.network_share import NetworkShare, network_share
from hydrorun.survey.schedule import schedule_lags

_TEST = 0.3
"""The share of the record that is tested."""
_LEAST_TESTED = 180
"""Steps. The test period is not cut shorter than this to suit an archive of weather forecasts."""
_VALIDATION = 0.15
_VALIDATION_IN_MONTHS = 0.1
"""The least share of the rest that validates. A record in months has fewer samples to spare."""
_LEAST_SAMPLES = 40
"""Before the test period, beside three for each step of the furthest horizon."""
_LEAST_CALIBRATION = 24
"""Validation samples that intervals need, beside one for each step of the furthest horizon."""
_LEAST_FOR_NETWORKS = 600
"""Training samples. With fewer, the model is a regression."""
_DRY = 0.05
"""A river runs dry if more than this share of its flows are under this share of their mean."""
_COMMENTS_AT = 44
"""The column at which a line's comment starts."""


@dataclass
class Recipe:
    """A spec as lines of YAML, each with its comment."""

    lines: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    kind: str | None = None
    """The target's kind of series."""

    def add(self, key: str, value: Any, comment: str = "") -> None:
        """Add a line for a key, which may be indented. Its comment goes beside it, or above it if the line is long."""
        line = f"{key}: {flow_style(value)}"
        if not comment:
            self.lines.append(line)
        elif len(line) < _COMMENTS_AT:
            self.lines.append(f"{line:{_COMMENTS_AT}}# {comment}")
        else:
            indent = key.removesuffix(key.lstrip())
            self.lines += [f"{indent}# {comment}", line]

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"


@dataclass(frozen=True)
class _Periods:
    """How a recipe splits its record, and how many samples that gives."""

    test_key: float | str
    validation_key: float
    """The values of `split.test` and `split.validation`."""
    before_test: int
    training: int
    """How many steps come before the test period, and how many of those are trained on."""
    training_samples: int
    validation_samples: int


def default_horizons(record: Record) -> list[int]:
    """Three steps of a day or more; else 1, 3 and 6 hours, or steps if those are longer or the record is short."""
    if record.step.whole_days:
        return [1, 2, 3]
    steps_an_hour = max(1, HOUR // record.step.size)
    if len(record) < 100 * steps_an_hour:
        return [1, 3, 6]
    return [hours * steps_an_hour for hours in (1, 3, 6)]


def recipe_for(
    record: Record, data: Mapping[str, Any], horizons: list[int], archive: str | None = None, tested: int | None = None
) -> Recipe:
    """The spec that suits a record and these `horizons`, with the keys in `data` as its data section.

    Values from the test period play no part in it; only which of them are missing does. `archive` is the path of the
    weather forecasts that the record holds, and `tested` the steps of a test period that is given.
    """
    periods = _split(record, horizons, tested)
    recipe = Recipe(["# Written by hydrorun init. Edit it freely; hydrorun fit runs it."])
    _add_data(recipe, record, data, periods)
    record = replace(record, given_kind=recipe.kind)
    is_short = periods.training_samples < _LEAST_FOR_NETWORKS and not record.step.months
    columns = choose_columns(record, periods.training, is_short, recipe.notes)
    if "units" not in data:
        _ask_for_units(recipe, record, columns)
    recipe.lines.append("")

    network = network_share(record, columns, horizons, periods.before_test, periods.training_samples)
    if network.note:
        recipe.notes.append(network.note)
    if network.is_alone:
        _add_network_alone(recipe, record, network, columns)
        columns = [name for role, name in network.columns.items() if role in network.design.forecast_roles]
    elif record.step.months:
        _add_model_for_months(recipe, record, columns, periods)
    else:
        _add_model_for_days_or_hours(recipe, record, columns, periods, network, horizons)
    recipe.lines.append("")

    if archive:
        _add_future(recipe, record, columns, archive)
    split = {"test": periods.test_key, "validation": periods.validation_key}
    recipe.add("split", split, "the record's end is kept to score the model")
    recipe.add("horizons", horizons, f"{record.step.noun}s ahead")
    if network.is_alone:
        _add_intervals(recipe, "from the network")
    elif periods.validation_samples >= _LEAST_CALIBRATION + max(horizons):
        _add_intervals(recipe, "set on the validation period")
    else:
        recipe.notes.append("The record is too short to set intervals on.")
    recipe.add("refit", True, "then train again on all of it, for hydrorun forecast")
    return recipe


def _split(record: Record, horizons: list[int], tested: int | None) -> _Periods:
    """The periods of a record, whose last `tested` steps are the test period if that is given.

    Raises `InputError` if there are too few samples before it for these `horizons`.
    """
    before, test_key = (len(record) - tested, tested) if tested else _test_period(record)
    usable = gives_a_sample(record, record.target)[:before]
    samples = int(usable.sum())
    needed = _LEAST_SAMPLES + 3 * max(horizons)
    if samples < needed:
        raise InputError(
            f"{record.file}: too few samples: {record.target} gives {samples} before the test period, and "
            f"{needed} are needed. Use a longer record, or nearer horizons."
        )
    # The validation period reaches back until it holds enough samples to set the intervals on.
    wanted = min(_LEAST_CALIBRATION + 2 * max(horizons), samples // 2)
    first_wanted = np.flatnonzero(usable)[-wanted]
    share_wanted = float(np.ceil(100 * (before - first_wanted) / before) / 100)
    validation = max(_VALIDATION_IN_MONTHS if record.step.months else _VALIDATION, share_wanted)
    training = round(before * (1 - validation))
    training_samples = int(usable[:training].sum())
    return _Periods(test_key, validation, before, training, training_samples, samples - training_samples)


def _test_period(record: Record) -> tuple[int, float | str]:
    """The first step of the test period, and the value of `split.test` that gives it.

    It starts with any archive of weather forecasts that starts late, so that it shows what those gain.
    """
    usual = len(record) - round(_TEST * len(record))
    if record.weather and record.weather[0].issued is not None:
        first = int(record.steps_at(record.weather[0].issued).min()) + 1
        if usual < first <= len(record) - _LEAST_TESTED:
            return first, iso(record.times[first])
    return usual, _TEST


def _add_data(recipe: Recipe, record: Record, data: Mapping[str, Any], periods: _Periods) -> None:
    """Add the data section: the keys in `data`, the target, and its kind of series, which the recipe keeps too."""
    kind = record.kind_of(record.target, slice(periods.before_test))
    recipe.kind = kind.name
    recipe.lines.append("data:")
    comments = {"path": "relative to this file", "target": "what is forecast", "kind": kind.meaning}
    stated_kind = {} if kind.name == AMOUNT else {"kind": kind.name}  # only a heading makes an amount
    for key, value in {**data, "target": record.target, **stated_kind}.items():
        recipe.add(f"  {key}", value, comments.get(key, ""))
    if "fill" not in data and np.isnan(record.observed[record.target]).any():
        recipe.add("  fill", 0, "3 would bridge the first 3 steps of each gap")


def _ask_for_units(recipe: Recipe, record: Record, columns: list[str]) -> None:
    """Add a comment that proposes units for the target and the first rain among the `columns`, if they have none.

    Plots show those two, and hydrorun cannot know a unit that the file does not state.
    """
    rains = [name for name in columns[1:] if record.columns[name].kind == RAIN]
    proposed = {}
    for name in (record.target, *rains[:1]):
        column = record.columns[name]
        if column.unit:
            continue
        if column.kind == RAIN:
            proposed[name] = "mm"
        elif (quantity := quantity_of(column)) in ("temp", "other"):
            proposed[name] = "°C" if quantity == "temp" else "UNIT"
        else:
            proposed[name] = "m" if recipe.kind == "level" else "m3/s"
    if proposed:
        recipe.lines += [
            "  # The file states no unit. To label tables and plots, correct the next line and remove its #.",
            f"  # units: {flow_style(proposed)}",
        ]


def _add_future(recipe: Recipe, record: Record, columns: list[str], archive: str) -> None:
    """Add the section that reads the `archive`'s forecasts of these `columns`, and note any that it has of others."""
    forecast = list(record.weather[0].values)
    if unused := [name for name in forecast if name not in columns]:
        recipe.notes.append(f"The forecasts of {listed(unused)} are not used, as the model does not read them.")
    if used := [name for name in forecast if name in columns]:
        recipe.lines.append("future:")
        recipe.add("  columns", used, "their coming values are inputs too")
        recipe.add("  archive", archive, "the weather forecasts that were at hand")


def _add_intervals(recipe: Recipe, source: str) -> None:
    """Add 90% intervals, with words on their `source`, and a threshold as a comment."""
    recipe.add("intervals", [0.9], f"90% intervals, {source}")
    recipe.lines.append(f"{'# thresholds: {flood: 100}':{_COMMENTS_AT}}# would add the chance of passing 100")


def _is_like_flow(record: Record, name: str, training: int) -> bool:
    """Whether a column is a flow that its square root suits, judging by the first `training` steps.

    Of the columns other than the target, rain is not, and nor is one that goes well below 0.
    """
    if not record.kind_of(name, slice(training)).is_flow:
        return False
    if name == record.target:
        return True
    return record.columns[name].kind != RAIN and not well_below_zero(record.observed[name][:training]).any()


def _design_key(network: NetworkShare) -> dict[str, int]:
    """The key that names the network's design in a spec. Design 1 needs none, since an absent key means that."""
    number = network.design.number
    return {} if number == 1 else {"design": number}


def _add_network_alone(recipe: Recipe, record: Record, network: NetworkShare, columns: list[str]) -> None:
    """Add the tuned pretrained network as the model, and note those of the `columns` that it does not read."""
    weather = {role: network.columns.get(role, "none") for role in network.design.roles}
    model = {"type": "pretrained", **_design_key(network), "tune": True, **weather}
    recipe.add("model", model, "the record is short, so a network that has learnt from other rivers")
    if unread := [name for name in columns if name not in (record.target, *network.columns.values())]:
        recipe.notes.append(f"Left out: {listed(unread)} (of little help on this short record).")


def _add_model_for_days_or_hours(
    recipe: Recipe, record: Record, columns: list[str], periods: _Periods, network: NetworkShare, horizons: list[int]
) -> None:
    """Add the inputs and the model for a record whose step is weeks, days or less. It reads some of the `columns`."""
    samples = periods.training_samples
    columns = columns[: max(1, samples // 40)]  # 40 samples for each column
    _add_lags_and_calendar(recipe, record, columns, periods, horizons)

    flows = [name for name in columns if _is_like_flow(record, name, periods.training)]
    is_flow = record.target in flows
    transform = {record.target: ["sqrt", "change"] if is_flow else ["change"]}
    transform |= {name: ["sqrt"] for name in flows if name != record.target}
    recipe.add("transform", transform, "forecast the change in the square root" if is_flow else "forecast the change")
    recipe.lines.append("")

    if samples < _LEAST_FOR_NETWORKS:
        _add_regression(recipe, samples)
    else:
        _add_committee(recipe, network, is_flow)


def _add_lags_and_calendar(
    recipe: Recipe, record: Record, columns: list[str], periods: _Periods, horizons: list[int]
) -> None:
    """Add the lags and trailing means of the `columns`, and the season and any schedule, for a step under a month."""
    step = record.step
    lags = _lag_count(step, periods.training_samples)
    repeated = schedule_lags(record, periods.training, horizons)
    if repeated:
        target_lags = sorted(set(range(lags)).union(*repeated.values()))
        comment = f"the last {step.span(lags)}, and the same times {listed(f'a {cycle}' for cycle in repeated)} before"
        recipe.add("lags", {**dict.fromkeys(columns, lags), record.target: target_lags}, comment)
    else:
        recipe.add("lags", dict.fromkeys(columns, lags), f"the last {step.span(lags)}")
    windows = [window for window in _usual_windows(step) if lags < window <= periods.training / 10]
    if windows:
        means = {name: list(windows) for name in columns}  # a list each, or YAML would write an alias
        recipe.add("means", means, f"how wet it has been: means over so many {step.noun}s")
    if periods.training * step.size >= 3 * 365 * DAY:
        recipe.add("season", True, "the time of year")
    if repeated:  # on a river without a schedule, these inputs only add noise
        recipe.add("cycles", list(repeated), f"the time {listed(f'of the {cycle}' for cycle in repeated)}")


def _lag_count(step: Step, samples: int) -> int:
    """How many lags each column gets, on a step under a month and with so many training `samples`."""
    if samples < 100:
        return 2
    return 4 if step.whole_days else 6


def _usual_windows(step: Step) -> list[int]:
    """The windows, in steps, of the trailing means that suit a step under a month."""
    if not step.whole_days:
        return [hours * HOUR // step.size for hours in (3, 12, 24, 72, 240)]
    return [8, 16, 32] if step.size == DAY else [8, 26]


def _add_regression(recipe: Recipe, samples: int) -> None:
    """Add a linear model for a short record. The fewer its training `samples`, the stronger its ridge."""
    if samples < 200:
        ridge: float = 2
    elif samples < 400:
        ridge = 0.5
    else:
        ridge = 0.1
    recipe.add("model", {"type": "linear", "ridge": ridge}, "the record is too short for networks")
    if samples < 400:
        recipe.notes.append(f"With only {samples} samples to train on, the model may well not beat persistence.")


def _add_committee(recipe: Recipe, network: NetworkShare, is_flow: bool) -> None:
    """Add a committee, blended with the `network` if that has a share. If the target `is_flow`, floods count more."""
    model: dict[str, Any] = {"type": "committee", "networks": 4, "hidden": 16, "emphasis": 1 if is_flow else 0}
    comment = "the mean of 3 × 4 small networks; emphasis makes high flows count for more"
    if network.share:
        design = _design_key(network)
        model["pretrained"] = {"share": network.share, **design} if design else network.share
        recipe.lines.append(
            f"# {network.share:.0%} of each forecast comes from a network that has learnt from other rivers,"
        )
        comment = f"and the rest is {comment}"
    recipe.add("model", model, comment)
    recipe.add("optimizer", {"type": "adam", "epochs": 60, "lr": 0.01, "weight_decay": 0.2})


def _add_model_for_months(recipe: Recipe, record: Record, columns: list[str], periods: _Periods) -> None:
    """Add the inputs and the model for a record in months, or in parts of them. It reads some of the `columns`."""
    target = record.target
    step = record.step
    samples = periods.training_samples
    columns = columns[: max(1, samples // 60)]  # 60 samples for each column
    recipe.add("lags", dict.fromkeys(columns, 1) | {target: 3 if samples >= 40 else 1}, f"{step.noun}s of each")
    has_five_years = step.size == 1 and samples >= 60 * step.parts
    if has_five_years:
        windows = [months * step.parts for months in (6, 12)]
        recipe.add("means", {target: windows}, f"how wet it has been: means over so many {step.noun}s")
    recipe.add("season", step.size < 12, "the time of year")

    is_flow = _is_like_flow(record, target, periods.training)
    is_monthly = step.parts == 1  # a dekad's usual value rests on too few days
    takes_anomalies = has_five_years and is_monthly and _is_perennial(record.observed[target][: periods.training])
    if takes_anomalies:
        transform = {name: ["deseasonalise"] for name in columns}
        if is_flow:
            transform[target] = ["log", "deseasonalise"]
        recipe.add("transform", transform, "forecast the departure from the usual value for the season")
    elif is_flow:
        recipe.add("transform", {target: ["sqrt"]}, "forecast the square root")
    recipe.lines.append("")

    if takes_anomalies and samples >= _LEAST_FOR_NETWORKS // 3:
        recipe.add("model", {"type": "committee", "networks": 4, "hidden": 8}, "the mean of 3 × 4 small networks")
        recipe.add("optimizer", {"type": "adam", "epochs": 15, "batch_size": 64, "weight_decay": 2})
    else:
        recipe.add("model", {"type": "linear", "ridge": 0.1}, "a regression is safest on such a record")


def _is_perennial(flow: Array) -> bool:
    """Whether a river never runs dry, or nearly. In a month that is nearly always dry, any flow is a huge anomaly."""
    return bool(np.nanmin(flow) > 0 and np.nanquantile(flow, _DRY) > _DRY * np.nanmean(flow))
