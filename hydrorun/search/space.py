"""The genes of a search."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hydrorun.core.errors import SpecError
from hydrorun.forecasting.resolving.resolve import resolve_widest
from hydrorun.search.candidates import LAYERS, MAX_LAYERS
from hydrorun.spec.base import section_classes
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import EVERY
from hydrorun.spec.search import Range
from hydrorun.stations.record import Record

_LAGS_OF_EACH_PART = re.compile(r"lags\.[^.]+\.\*")
"""A key such as lags.flow.*."""
_DEEPEST_NAME = 99
"""The name of a wavelet's part has at most two digits."""


@dataclass(frozen=True)
class Gene:
    """A dotted key of the spec that a search varies. Each position from 0 to 1 stands for one of its `values`."""

    key: str
    values: Range | Sequence[Any]
    optional: bool = False
    """Whether the lower half of its positions stands for None."""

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
        """The two ends of its range, or all of its choices."""
        return [self.values.low, self.values.high] if isinstance(self.values, Range) else list(self.values)

    def value(self, position: float) -> Any:
        """The value at a position from 0 to 1. Reals keep six figures, so that a table shows them whole."""
        if self.optional:
            if position < 0.5:
                return None
            position = 2 * position - 1
        if isinstance(self.values, Range):
            return _value_in(self.values, position)
        count = len(self.values)
        return self.values[min(int(position * count), count - 1)]


def _value_in(span: Range, position: float) -> float:
    """The number at a position from 0 to 1 in a range."""
    low = span.low
    high = span.high + 1 if span.whole else span.high  # so that the highest whole number has as wide a share as any
    value = low * (high / low) ** position if span.log else low + (high - low) * position
    rounded = math.floor(value) if span.whole else float(f"{value:.6g}")
    return min(max(rounded, span.low), span.high)


def genes_of(spec: Spec, record: Record) -> list[Gene]:
    """The genes of a search, with `*` spelt out as each layer or each wavelet part that has no gene of its own."""
    assert spec.search
    given = {
        key: Gene(key, _typed(key, values), key in spec.search.optional) for key, values in spec.search.space.items()
    }
    genes = []
    for key, gene in given.items():
        if key in (f"model.hidden.{EVERY}", f"model.activation.{EVERY}"):
            names = _layer_names(spec, given)
        elif _LAGS_OF_EACH_PART.fullmatch(key):
            names = _part_names(key, spec, given, record)
        else:
            genes.append(gene)
            continue
        spelt_out = [key.removesuffix(EVERY) + name for name in names]
        genes += [replace(gene, key=each) for each in spelt_out if each not in given]
    if not genes:  # each stood for the layers of a model that has none
        raise SpecError(f"search.space.{next(iter(given))}", _without_layers(spec))
    return genes


def _without_layers(spec: Spec) -> str:
    """The message that refuses a search of nothing but the layers of a model that has none."""
    if "hidden" in type(spec.model).model_fields:
        return (
            "model.hidden is empty, so there is no layer to vary. Give it one, as in [8], or search model.layers too."
        )
    return f"{spec.model.type} has no layers to vary. Search other keys, or use a model such as ffnn."


def _typed(key: str, values: Range | list[Any]) -> Range | list[Any]:
    """A gene's values. A range becomes one of reals or of whole numbers as its key is, however it was written."""
    if not isinstance(values, Range) or key == "split.validation":  # which takes a share or a count
        return values
    if _takes_reals(key):
        return values.model_copy(update={"low": float(values.low), "high": float(values.high)})
    low = math.ceil(values.low)
    return values.model_copy(update={"low": low, "high": max(low, math.floor(values.high))})


def _takes_reals(key: str) -> bool:
    """Whether a dotted key takes real numbers, as a field of that name does in any section. Lags never do."""
    if key.startswith("lags"):
        return False
    name = next(name for name in reversed(key.split(".")) if not name.isdecimal() and name != EVERY)
    fields = [section.model_fields[name] for section in section_classes() if name in section.model_fields]
    return any("float" in repr(field.annotation) for field in fields)


def _largest(gene: Gene | None) -> int | None:
    """The largest whole number that a gene takes. None if there is no gene, or it takes none."""
    if gene is None:
        return None
    return max((value for value in gene.extremes if type(value) is int), default=None)


def _layer_names(spec: Spec, genes: Mapping[str, Gene]) -> list[str]:
    """The position of each hidden layer that a candidate may have, by the search's `genes` or else by the spec."""
    hidden = getattr(spec.model, "hidden", [])
    in_spec = len(hidden) if isinstance(hidden, list) else 1
    if "model" in genes or "model.type" in genes:  # another type may have a layer where this one has none
        in_spec = max(in_spec, 1)
    count = _largest(genes.get(LAYERS)) or in_spec
    return [str(layer) for layer in range(min(MAX_LAYERS, count))]


def _part_names(key: str, spec: Spec, genes: Mapping[str, Gene], record: Record) -> list[str]:
    """Each wavelet part that a candidate may have, by the search's `genes` or else by the spec.

    If neither gives a level, the gene with this `key` is refused.
    """
    wavelet = resolve_widest(spec, record).wavelet
    in_spec = wavelet.level if wavelet else None
    level = _largest(genes.get("wavelet.level")) or in_spec
    if not level:
        raise SpecError(f"search.space.{key}", "lags for each part need a level. Set or search wavelet.level.")
    details = [f"D{number}" for number in range(1, min(level, _DEEPEST_NAME) + 1)]
    return [*details, "A"]
