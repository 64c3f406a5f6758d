"""Genes, and how their values become a candidate's spec."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hydrorun.forecasting.settle import named_lags, settle_widest
from hydrorun.spec.decomposition import depth
from hydrorun.spec.errors import SpecError
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import EVERY
from hydrorun.spec.models import ModelSpec
from hydrorun.spec.optimizers import OptimizerSpec
from hydrorun.spec.overrides import apply_overrides
from hydrorun.spec.search import Range
from hydrorun.stations.record import Record

LAYERS = "model.layers"
"""Not a key of the spec, but a gene: how many of the hidden layers are used."""
_PER_LAYER = ("hidden", "activation")


@dataclass(frozen=True)
class Gene:
    key: str
    values: Range | Sequence[Any]

    @property
    def levels(self) -> int | None:
        """How many values there are; None for a real number."""
        if not isinstance(self.values, Range):
            return len(self.values)
        return int(self.values.high - self.values.low) + 1 if self.values.whole else None

    @property
    def ordered(self) -> bool:
        """Whether neighbouring values should behave alike. Those of seeds and of choices do not."""
        return isinstance(self.values, Range) and self.key != "seed"

    @property
    def extremes(self) -> list[Any]:
        return [self.values.low, self.values.high] if isinstance(self.values, Range) else list(self.values)

    def value(self, position: float) -> Any:
        """The value at a position from 0 to 1. Reals keep six figures, so that a table shows them whole."""
        span = self.values
        if not isinstance(span, Range):
            return span[min(int(position * len(span)), len(span) - 1)]
        low, high = span.low, span.high + span.whole
        value = low * (high / low) ** position if span.log else low + (high - low) * position
        return min(max(math.floor(value) if span.whole else float(f"{value:.6g}"), span.low), span.high)


def genes_of(spec: Spec, record: Record) -> list[Gene]:
    """The genes of a search, with `*` spelt out as each layer or each wavelet part."""
    assert spec.search
    genes = {key: Gene(key, values) for key, values in spec.search.space.items()}

    def largest(key: str) -> int | None:
        numbers = [value for value in genes[key].extremes if type(value) is int] if key in genes else []
        return max(numbers, default=None)

    result: dict[str, Gene] = {}
    for key, gene in genes.items():
        stem = key.removesuffix(f".{EVERY}")
        if stem in ("model.hidden", "model.activation") and stem != key:
            hidden = getattr(spec.model, "hidden", [])
            names = [
                str(i) for i in range(min(100, largest(LAYERS) or (len(hidden) if isinstance(hidden, list) else 1)))
            ]
        elif re.fullmatch(r"lags\.[^.]+", stem) and stem != key:
            wavelet = settle_widest(spec, record).wavelet
            level = largest("wavelet.level") or (wavelet.level if wavelet else None)
            if not level:
                raise SpecError(f"search.space.{key}", "lags for each part need a level. Set or search wavelet.level.")
            names = [*(f"D{j + 1}" for j in range(min(level, 99))), "A"]
        else:
            result[key] = gene
            continue
        result |= {
            f"{stem}.{name}": Gene(f"{stem}.{name}", gene.values) for name in names if f"{stem}.{name}" not in genes
        }
    return list(result.values())


def candidate(base: Spec, params: Mapping[str, Any], record: Record) -> Spec:
    """The base spec with some dotted keys replaced.

    A key that the candidate has no use for is passed over: one of another model or optimizer type when the type
    varies too, a layer beyond its count, a part beyond its level.
    """
    values = base.open_ended() | {"lags": named_lags(base, record), "sweep": {}}
    params = {_named(key, record): value for key, value in params.items()}
    for key in ("model.type", "optimizer.type"):
        if key in params and _applies(key, values, params):
            values = apply_overrides(values, {key: params[key]})[0]
    rest = {key: value for key, value in params.items() if key not in ("model.type", "optimizer.type", LAYERS)}
    rest = {key: value for key, value in rest.items() if _applies(key, values, params)}
    layered = LAYERS in params or any(re.fullmatch(r"model\.(hidden|activation)\.\d+", key) for key in rest)
    if layered:
        values = _with_layers(values, rest, params.get(LAYERS))
        rest = {
            key: value for key, value in rest.items() if not re.fullmatch(r"model\.(hidden|activation)(\.\d+)?", key)
        }
    by_depth = dict(sorted(rest.items(), key=lambda item: item[0].count(".")))  # a section before the keys in it
    spec = Spec.model_validate(apply_overrides(values, by_depth)[0])
    return _without_absent_parts(spec) if any(key.startswith("wavelet") for key in params) else spec


def _named(key: str, record: Record) -> str:
    section, *names = key.split(".")
    if section != "lags" or not names or names[0] == EVERY:
        return key
    return ".".join([section, record.find(names[0], key), *names[1:]])


def _type_name(section: Any) -> str:
    return str(section.get("type") if isinstance(section, Mapping) else section).lower()


def _applies(key: str, values: Mapping[str, Any], params: Mapping[str, Any]) -> bool:
    section, name, *_ = [*key.split("."), ""]
    model = ModelSpec.family.get(_type_name(values["model"]))
    if section not in ("model", "optimizer") or model is None or key == "model.type":
        return True
    if section == "model":
        family, own, varies = ModelSpec.family, model, "model.type" in params
    elif "model.type" in params and not model.optimizers:
        return False
    else:
        chosen = _type_name(values["optimizer"]) if values.get("optimizer") else next(iter(model.optimizers), "")
        family, own, varies = (
            OptimizerSpec.family,
            OptimizerSpec.family.get(chosen),
            bool({"model.type", "optimizer.type"} & set(params)),
        )
    foreign = own and name not in own.model_fields and any(name in kind.model_fields for kind in family.values())
    return not (varies and foreign)


def _with_layers(values: dict[str, Any], params: Mapping[str, Any], count: Any) -> dict[str, Any]:
    """`hidden` and `activation` with one entry for each layer. A layer that nothing sets repeats the one before."""
    model = dict(values["model"])
    kind = ModelSpec.family.get(_type_name(model))
    if kind is None or "hidden" not in kind.model_fields:
        return values
    if count is not None and not (type(count) is int and 0 <= count <= 100):
        raise SpecError(LAYERS, f"needs a whole number from 0 to 100, not {count!r}.")
    lists = {}
    for name in _PER_LAYER:
        default = kind.model_fields[name].get_default(call_default_factory=True)
        given = params.get(f"model.{name}", model.get(name, default))
        lists[name] = dict(enumerate(given if isinstance(given, list) else [given])) or dict(
            enumerate([default] if name == "activation" else default)
        )
        for key, value in params.items():
            if position := re.fullmatch(rf"model\.{name}\.(\d\d?)", key):
                lists[name][int(position[1])] = value
    count = max(map(max, lists.values())) + 1 if count is None else count
    for name, layers in lists.items():
        model[name] = [layers[max(known for known in layers if known <= i)] for i in range(count)]
    return values | {"model": model}


def _without_absent_parts(spec: Spec) -> Spec:
    """Drop the lags of wavelet parts that this candidate's wavelet lacks."""
    level = (spec.wavelet.level or math.inf) if spec.wavelet else 0
    lags = dict(spec.lags)
    for column, parts in spec.lags.items():
        if isinstance(parts, dict):
            kept = {
                part: each
                for part, each in parts.items()
                if part[0] not in "AD" or (depth(part) if part != "A" else 1) <= level
            }
            lags[column] = (
                kept
                if spec.wavelet or any(part != EVERY for part in kept)
                else parts.get("A", next(iter(parts.values())))
            )
    return spec.model_copy(update={"lags": lags})
