"""The kinds of block from which a decomposition makes its own.

A causal block subclasses `DecomposedBlock` and reads the trailing window in any way it likes; if that way is a linear
filter, `FilterBlock` does the reading. A whole-record block subclasses `LookAheadBlock`.
"""

from abc import abstractmethod
from collections.abc import Mapping

import numpy as np

from hydrorun.core.arrays import Array, Index, at, filtered
from hydrorun.core.cache import cached
from hydrorun.features.blocks import Block
from hydrorun.stations.processing.gaps import unbroken


class DecomposedBlock(Block):
    """Parts of one column, each at some lags."""

    @property
    def parts(self) -> list[str]:
        """Each part once, in the order of the terms."""
        return list(dict.fromkeys(part for part, _ in self.terms))

    def lags_of(self, parts: Mapping[str, Array], values: Array, issues: Index) -> Array:
        """The terms, taken from a whole series of each part. NaN where `values` has a gap within the block's reach."""
        inputs = np.column_stack([at(parts[part], issues - lag) for part, lag in self.terms])
        inputs[~unbroken(values, self.reach + 1)[issues]] = np.nan
        return inputs


@cached
def filtered_series(values: Array, bank: Array) -> Array:
    """(steps, filters): each column of `bank` applied to the window that ends at each step."""
    return filtered(values, np.arange(len(values)), bank)


class FilterBlock(DecomposedBlock):
    """Each term is a fixed weighted sum of the window that ends at the issue time."""

    @property
    @abstractmethod
    def bank(self) -> Array:
        """(steps in the window, terms): the weights. The last row weighs the value at the issue time."""

    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        if ahead is None and len(issues) >= len(values):
            return self.read_every_step(values, issues)
        return filtered(values, issues, self.bank, ahead)

    def read_every_step(self, values: Array, issues: Index) -> Array:
        """`read` for issue times that cover the record. The work is cached, so that trials and folds share it."""
        return filtered_series(values, self.bank)[issues]


class LookAheadBlock(DecomposedBlock):
    """The published protocol: decompose the whole record, then take lags. So `read` looks ahead."""

    @abstractmethod
    def decompose(self, values: Array, part: str) -> Array:
        """One part of the whole series."""

    @abstractmethod
    def read_live(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        """What `read` would give for the series cut at each issue time."""

    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        assert ahead is None, "a whole-record decomposition cannot be continued by forecasts"
        return self.lags_of({part: self.decompose(values, part) for part in self.parts}, values, issues)
