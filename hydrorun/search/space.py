"""The genes of a search."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from hydrorun.core.errors import SpecError
from hydrorun.forecasting.resolving.resolve import resolve_widest
from hydrorun.search.candidates import LAYERS
from hydrorun.spec.base import Section
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import EVERY
from hydrorun.spec.search import Range
from hydrorun.stations.record import Record


@dataclass(frozen=True)
class Gene:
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
        return [self.values.low, self.values.high] if isinstance(self.values, Range) else list(self.values)

    def value(self, position: float) -> Any:
        """The value at a position from 0 to 1. Reals keep six figures, so that a table shows them whole."""
        if self.optional and position < 0.5:
            return None
        span, position = self.values, 2 * position - 1 if self.optional else position
        if not isinstance(span, Range):
            return span[min(int(position * len(span)), len(span) - 1)]
        low, high = span.low, span.high + span.whole
        value = low * (high / low) ** position if span.log else low + (high - low) * position
        return min(max(math.floor(value) if span.whole else float(f"{value:.6g}"), span.low), span.high)


def _sections(kind: type[Section] = Section) -> list[type[Section]]:
    return [kind, *(each for below in kind.__subclasses__() for each in _sections(below))]


def _typed(key: str, values: Range | list[Any]) -> Range | list[Any]:
    """A range is of reals or of whole numbers as its key is, however its bounds are written."""
    if not isinstance(values, Range) or key == "split.validation":  # which takes a share or a count
        return values
    name = next(name for name in reversed(key.split(".")) if not name.isdecimal() and name != EVERY)
    fields = [kind.model_fields[name] for kind in _sections() if name in kind.model_fields]
    if not key.startswith("lags") and any("float" in repr(field.annotation) for field in fields):
        return values.model_copy(update={"low": float(values.low), "high": float(values.high)})
    return values.model_copy(
        update={"low": math.ceil(values.low), "high": max(math.ceil(values.low), math.floor(values.high))}
    )


def genes_of(spec: Spec, record: Record) -> list[Gene]:
    """The genes of a search, with `*` spelt out as each layer or each wavelet part."""
    assert spec.search
    genes = {
        key: Gene(key, _typed(key, values), key in spec.search.optional) for key, values in spec.search.space.items()
    }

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
            wavelet = resolve_widest(spec, record).wavelet
            level = largest("wavelet.level") or (wavelet.level if wavelet else None)
            if not level:
                raise SpecError(f"search.space.{key}", "lags for each part need a level. Set or search wavelet.level.")
            names = [*(f"D{j + 1}" for j in range(min(level, 99))), "A"]
        else:
            result[key] = gene
            continue
        result |= {
            f"{stem}.{name}": replace(gene, key=f"{stem}.{name}") for name in names if f"{stem}.{name}" not in genes
        }
    return list(result.values())
