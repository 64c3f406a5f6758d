"""Blocks of model inputs. A block reads one series at a set of issue times."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrorun.features import dwt
from hydrorun.features.arrays import Array, Index, at, filtered, lagged
from hydrorun.features.wavelets import Terms, filter_bank, window_length
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import RAW, WaveletSpec, steps_back


@dataclass(frozen=True)
class Block(ABC):
    column: str
    terms: Terms

    @property
    def reach(self) -> int:
        """How many steps before the issue time the oldest value that is needed lies."""
        return max(lag for _, lag in self.terms)

    @property
    def names(self) -> list[str]:
        """Such as flow(t) and flow.D1(t-2)."""
        return [f"{self.column}{'' if part == RAW else '.' + part}(t{-lag if lag else ''})" for part, lag in self.terms]

    @abstractmethod
    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        """One row for each issue time, NaN where it touches a gap. See `lagged` for `ahead`."""

    def read_live(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        """The same, from the values up to each issue time alone."""
        return self.read(values, issues, ahead)


@dataclass(frozen=True)
class LagBlock(Block):
    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        return lagged(values, issues, [lag for _, lag in self.terms], ahead)


@dataclass(frozen=True)
class CausalWaveletBlock(Block):
    wavelet: WaveletSpec

    @property
    def reach(self) -> int:
        return window_length(self.wavelet, self.terms) - 1

    @cached_property
    def _bank(self) -> Array:
        return filter_bank(self.wavelet, self.terms)

    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        return filtered(values, issues, self._bank, ahead)


@dataclass(frozen=True)
class WholeRecordBlock(Block):
    """The published protocol: decompose everything, then take lags. `read` looks ahead."""

    wavelet: WaveletSpec

    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        assert ahead is None, "a whole-record decomposition cannot be continued by forecasts"
        parts = dwt.whole_record(values, self.wavelet.name, {part for part, _ in self.terms})
        inputs = np.column_stack([at(parts[part], issues - lag) for part, lag in self.terms])
        # Only one gap-free stretch has a decomposition in common, so lags stay inside it.
        gaps = np.cumsum(np.isnan(values)).astype(np.float64)
        inputs[(at(gaps, issues) != at(gaps, issues - self.reach)) | np.isnan(values[issues])] = np.nan
        return inputs

    def read_live(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        return dwt.live(values, issues, self.wavelet.name, list(self.terms))


def terms_of(spec: Spec, column: str) -> Terms:
    """The (part, lag) pairs that a settled spec takes from a column."""
    lags = spec.lags[column]
    if not isinstance(lags, dict):
        parts = spec.wavelet.components if spec.wavelet and column in (spec.wavelet.series or []) else None
        lags = dict.fromkeys(parts or [RAW], lags)
    return tuple((part, lag) for part, each in lags.items() for lag in steps_back(each))


def build_blocks(spec: Spec) -> list[Block]:
    """The blocks of a settled spec, in the order of its lags."""
    blocks: list[Block] = []
    for column in spec.lags:
        terms = terms_of(spec, column)
        if spec.wavelet and any(part != RAW for part, _ in terms):
            kind = WholeRecordBlock if spec.wavelet.look_ahead else CausalWaveletBlock
            blocks.append(kind(column, terms, spec.wavelet))
        elif terms:
            blocks.append(LagBlock(column, terms))
    return blocks
