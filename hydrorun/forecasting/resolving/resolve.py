"""A spec meets its record: names are matched to columns, and the remaining defaults are filled in."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

import numpy as np

from hydrorun.core.arrays import Mask
from hydrorun.core.errors import SpecError
from hydrorun.core.wording import listed
from hydrorun.features.blocks import MeanBlock
from hydrorun.features.cycles import SECONDS
from hydrorun.features.decompositions.registry import METHODS, methods_of
from hydrorun.features.inputs import build_blocks, columns_of, count_inputs, parts_of
from hydrorun.forecasting.resolving.auto_lags import choose_lags, most_lags
from hydrorun.forecasting.resolving.network import resolve_network, resolve_pretrained
from hydrorun.forecasting.splits import Split, split_record
from hydrorun.spec.base import TARGET
from hydrorun.spec.decomposition import DECOMPOSITIONS, DecompositionSpec, section_of
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import AUTO, EVERY, ColumnLags, Lags
from hydrorun.spec.operation import FutureSpec
from hydrorun.stations.columns import is_label
from hydrorun.stations.processing.counters import is_counter
from hydrorun.stations.processing.gaps import unbroken
from hydrorun.stations.record import Record

MAX_INPUTS = 20_000
_COMPLETE = 0.8
"""`lags: auto` takes a column only if its gaps leave this share of the target's samples."""
T = TypeVar("T")


def resolve_spec(spec: Spec, record: Record, split: Split) -> tuple[Spec, list[str]]:
    """The spec with nothing left open, and notes for the user. Resolving it again changes nothing."""
    if spec.is_pretrained:
        return resolve_pretrained(spec, record, split, _resolve_future(spec, record))
    notes: list[str] = []
    resolved = _resolve_columns(spec, record, split, notes)
    named = _named_columns(resolved)
    for column, names in resolved.transform.items():
        if "change" in names and column != record.target:
            raise SpecError(f"transform.{column}", f"change applies to the target ({record.target}) only. Remove it.")
        if column not in named:
            notes.append(f"{column} has a transform but no lags, so it is not used.")
    notes += _years_taken_as_counts(spec, record)
    if short := [cycle for cycle in spec.cycles if SECONDS[cycle] <= record.step.seconds]:
        raise SpecError("cycles", f"{record.file} is {record.step.name}, so a {short[0]} has no cycle. Remove it.")

    scaling = _resolve_scaling(spec, notes)
    sections = {name: _resolve_decomposition(name, resolved, record, split, notes) for name in DECOMPOSITIONS}
    resolved = resolved.model_copy(update={"scaling": scaling, **sections})
    resolved = resolved.model_copy(update={"lags": {column: _with_parts(resolved, column) for column in resolved.lags}})
    _check_inputs(resolved)
    resolved = resolved.model_copy(update={"model": spec.model.settled(count_inputs(resolved))})
    _check_strategy(resolved)
    if resolved.blend:
        resolved = resolve_network(resolved, record, split, columns_of(resolved), notes)

    notes += resolved.model.remarks()
    used = split.train | split.test
    if resolved.look_ahead and any(np.isnan(record.inputs(column)[used]).any() for column in resolved.lags):
        notes.append(
            "A whole-record decomposition has an edge at every gap, where its parts are unlike those that the model "
            "learnt from. Forecasts just before a gap can be far off; data.fill bridges short gaps."
        )
    unused = [name for name in record.observed if name not in named]
    if unused and not spec.lags:
        notes.append(f"Only past values of {record.target} are used. To add {listed(unused, 'or')}, set lags.")
    return resolved, notes


def resolve_widest(spec: Spec, record: Record) -> Spec:
    """The spec resolved with every lag that `auto` could choose."""
    lags = named_lags(spec, record)
    if AUTO in lags.values():
        widest = {column: most_lags(record) if each == AUTO else each for column, each in lags.items()}
        spec = spec.model_copy(update={"lags": widest})
    return resolve_spec(spec, record, split_record(spec.split, record))[0]


def resolve_except_auto_lags(spec: Spec, record: Record) -> Spec:
    """The spec resolved as for the whole run, but with automatic lags left for each fold to choose."""
    resolved, lags = resolve_widest(spec, record), named_lags(spec, record)
    if spec.is_pretrained or AUTO not in lags.values():
        return resolved
    return resolved.model_copy(update={"lags": lags, "model": spec.model})


def named_lags(spec: Spec, record: Record) -> ColumnLags:
    """The spec's lags, or the default ones, under their columns' own names and with `auto` still in them."""
    lags = _by_column({name: each for name, each in spec.lags.items() if name != EVERY}, record, "lags")
    if EVERY in spec.lags:
        lags = dict.fromkeys(_complete_columns(spec, record), spec.lags[EVERY]) | lags
    return lags or {record.target: 12 if record.step.months else 4}


def _resolve_columns(spec: Spec, record: Record, split: Split, notes: list[str]) -> Spec:
    """The spec with the record's own names for its columns, and with `auto` lags chosen on the training period."""
    lags, transform = named_lags(spec, record), _by_column(spec.transform, record, "transform")
    means = {column: windows for column, windows in _by_column(spec.means, record, "means").items() if windows}
    if EVERY in spec.lags and (left := [name for name in record.observed if name not in lags]):
        notes.append(
            f"lags: auto passes over {listed(left)}, as flags or counters, or for their gaps. To use one, name it "
            "in lags."
        )
    if AUTO in lags.values():
        lags = choose_lags(lags, transform, spec.horizons, record, split.train)
        if unrelated := [column for column, each in lags.items() if each == []]:
            notes.append(f"lags: auto finds no delay at which {listed(unrelated, 'or')} tells about {record.target}.")
    return spec.model_copy(
        update={
            "data": spec.data.model_copy(update={"target": record.target}),
            "lags": lags,
            "means": means,
            "future": _resolve_future(spec, record),
            "transform": transform,
        }
    )


def _named_columns(spec: Spec) -> list[str | None]:
    """The target, and every column that has lags, means or weather forecasts."""
    coming = spec.future.columns if spec.future else []
    return [spec.data.target, *spec.lags, *spec.means, *coming]


def _by_column(settings: Mapping[str, T], record: Record, key: str) -> dict[str, T]:
    """The `settings` of the spec's section `key`, under their columns' own names.

    One that names the target's column outranks a bare one, which stands for the target too.
    """
    found: dict[str, T] = {}
    for name, value in settings.items():
        column = record.find(name, f"{key}.{name}")
        if column in found and TARGET not in settings:
            raise SpecError(f"{key}.{name}", f"the column {column} is named twice here. Keep one of the two.")
        if column not in found or name != TARGET:
            found[column] = value
    return found


def _complete_columns(spec: Spec, record: Record) -> list[str]:
    """The target, and the columns whose gaps before the test period would cost it few samples."""
    before_test = ~split_record(spec.split, record).test

    def has_every_lag(column: str) -> Mask:
        return unbroken(record.inputs(column)[before_test], most_lags(record))

    samples = has_every_lag(record.target)
    enough = _COMPLETE * max(samples.sum(), 1)
    others = [name for name in record.observed if name != record.target and not is_label(name)]
    others = [name for name in others if not is_counter(record.observed[name][before_test])]
    return [record.target, *(name for name in others if (has_every_lag(name) & samples).sum() >= enough)]


def _resolve_future(spec: Spec, record: Record) -> FutureSpec | None:
    """The `future` section with the record's own names. If it names no column, it takes those of the archive."""
    if spec.future is None:
        return None
    columns = list(dict.fromkeys(record.find(name, "future.columns") for name in spec.future.columns))
    if record.target in columns:
        raise SpecError("future", f"{record.target} is what is forecast. Name an input here, such as rain.")
    columns = columns or list(record.weather[0].values)
    if len(columns) * max(spec.horizons) > MAX_INPUTS:
        raise SpecError("future", f"up to t+{max(spec.horizons)}, this makes too many inputs. Use nearer horizons.")
    return spec.future.model_copy(update={"columns": columns})


def _years_taken_as_counts(spec: Spec, record: Record) -> Iterator[str]:
    """A note on each count of steps in `split` that is also a year of the record, and was probably meant as one."""
    for key, extent in (("test", spec.split.test), ("validation", spec.split.validation)):
        if isinstance(extent, int) and record.times[0].year <= extent <= record.times[-1].year:
            yield f"split.{key}: {extent} counts {record.step.noun}s. For the year, write {extent}-01-01."


def _resolve_scaling(spec: Spec, notes: list[str]) -> str:
    """The scaling that is asked for, or else the model's usual one. One that does not suit the model gets a note."""
    suitable = spec.model.scalings()
    if spec.scaling == "auto":
        return suitable[0]
    if spec.scaling not in ("none", *suitable):
        notes.append(
            f"With scaling: {spec.scaling}, the model's output activation cannot reach all of the target's "
            f"range. Use scaling: {suitable[0]}."
        )
    return spec.scaling


def _resolve_decomposition(
    section: str, spec: Spec, record: Record, split: Split, notes: list[str]
) -> DecompositionSpec | None:
    """One decomposition's keys, checked against the parts that `lags` names. None if the spec has no such `section`."""
    keys = spec.decompositions.get(section)
    if keys and keys.series is not None:
        series = list(dict.fromkeys(record.find(name, f"{section}.series") for name in keys.series))
        if absent := [column for column in series if column not in spec.lags]:
            raise SpecError(f"{section}.series", f"{absent[0]} is not an input. Give it lags, or remove it here.")
        keys = keys.model_copy(update={"series": series})

    asked = {}
    for column, lags in spec.lags.items():
        parts = [part for part in lags if section_of(part) == section] if isinstance(lags, dict) else []
        if not parts:
            continue
        if keys is None:
            example = DECOMPOSITIONS[section].example
            raise SpecError(f"lags.{column}", f"{parts[0]} needs the {section} section. Add it, as in {example}.")
        if not keys.covers(column):
            raise SpecError(f"{section}.series", f"{column} has lags by part, so it must be listed here.")
        asked[f"lags.{column}"] = parts
    if keys is None:
        return None
    resolved: DecompositionSpec = METHODS[section](keys).resolved(asked, record, int(split.train.sum()), notes)
    return resolved


def _with_parts(spec: Spec, column: str) -> Lags | dict[str, Lags] | str:
    """A column's lags, with `*` and any part that was left open, such as `A`, replaced by the real names."""
    lags = spec.lags[column]
    if not isinstance(lags, dict):
        return lags
    real_names = {part: keys.spelt_out(part) for keys in spec.decompositions.values() for part in keys.open_parts}
    unnamed = dict.fromkeys(parts_of(spec, column), lags[EVERY]) if EVERY in lags else {}
    return unnamed | {real_names.get(part, part): each for part, each in lags.items() if part != EVERY}


def _check_inputs(spec: Spec) -> None:
    """Raise `SpecError` if a resolved spec has no lags, too many inputs, or lags that a decomposition cannot give."""
    blocks = build_blocks(spec)
    has_lags = any(not isinstance(block, MeanBlock) for block in blocks)
    count = count_inputs(spec) if has_lags else 0
    if not 0 < count <= MAX_INPUTS:
        raise SpecError("lags", f"these make {count:,} inputs. A model takes from 1 to {MAX_INPUTS:,}.")
    for method in methods_of(spec).values():
        oldest = max((block.oldest_lag for block in blocks if method.keys.covers(block.column)), default=0)
        method.check_oldest_lag(oldest)


def _check_strategy(spec: Spec) -> None:
    """Raise `SpecError` if the strategy feeds forecasts back in, and the inputs have no place for them."""
    if spec.strategy not in ("recursive", "recurrent"):
        return
    if spec.data.target not in [block.column for block in build_blocks(spec)]:
        raise SpecError(
            "strategy",
            f"{spec.strategy} feeds forecasts of {spec.data.target} back in, but {spec.data.target} has no "
            "lags. Give it lags, or use miso, mimo or mismo.",
        )
    if spec.look_ahead and max(spec.horizons) > 1:
        raise SpecError(
            "strategy",
            f"{spec.strategy} feeds forecasts back in, and a forecast has no whole-record decomposition. "
            "Use miso, mimo or mismo, or mode: causal.",
        )
