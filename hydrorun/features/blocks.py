"""Blocks of model inputs. A block reads one series at a set of issue times."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from hydrorun.features import dwt, ssa, wavelets
from hydrorun.features.arrays import Array, Index, State, Terms, at, filtered, lagged
from hydrorun.spec.decomposition import RAW, WaveletSpec, section_of
from hydrorun.spec.errors import SpecError
from hydrorun.spec.experiment import Spec
from hydrorun.spec.features import steps_back


def input_name(column: str, part: str, lag: int) -> str:
    """Such as flow(t) and flow.D1(t-2). A negative lag is a forecast that was fed back."""
    return f"{column}{'' if part == RAW else '.' + part}(t{f'{-lag:+d}' if lag else ''})"


@dataclass(frozen=True, eq=False)
class Block(ABC):
    column: str
    terms: Terms

    @property
    def reach(self) -> int:
        """How many steps before the issue time the oldest value that is needed lies."""
        return max(lag for _, lag in self.terms)

    @property
    def names(self) -> list[str]:
        return [input_name(self.column, part, lag) for part, lag in self.terms]

    def learn(self, training: Array) -> State:
        """What the block needs to know about the series, which is NaN outside the training period."""
        return {}

    def knowing(self, state: State) -> Self:
        """The block with what `learn` returned."""
        return replace(self, **state)  # type: ignore[arg-type]

    @abstractmethod
    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        """One row for each issue time, NaN where it touches a gap. See `lagged` for `ahead`."""

    def read_live(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        """The same, from the values up to each issue time alone."""
        return self.read(values, issues, ahead)


class LagBlock(Block):
    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        return lagged(values, issues, [lag for _, lag in self.terms], ahead)


@dataclass(frozen=True, eq=False)
class CausalWaveletBlock(Block):
    wavelet: WaveletSpec

    @property
    def reach(self) -> int:
        return wavelets.window_length(self.wavelet, self.terms) - 1

    @cached_property
    def _bank(self) -> Array:
        return wavelets.filter_bank(self.wavelet, self.terms)

    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        return filtered(values, issues, self._bank, ahead)


class LookAheadBlock(Block):
    """The published protocol: decompose everything, then take lags. `read` looks ahead."""

    @abstractmethod
    def decompose(self, values: Array, parts: set[str]) -> dict[str, Array]:
        """The parts of the whole series."""

    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        assert ahead is None, "a whole-record decomposition cannot be continued by forecasts"
        parts = self.decompose(values, {part for part, _ in self.terms})
        inputs = np.column_stack([at(parts[part], issues - lag) for part, lag in self.terms])
        # Keep to the samples that can also be read live: those with no gap within their reach.
        gaps = np.concatenate([[0.0], np.cumsum(np.isnan(values))])
        inputs[at(gaps, issues + 1) != at(gaps, issues - self.reach)] = np.nan
        return inputs


@dataclass(frozen=True, eq=False)
class WholeRecordBlock(LookAheadBlock):
    wavelet: WaveletSpec

    def decompose(self, values: Array, parts: set[str]) -> dict[str, Array]:
        return dwt.whole_record(values, self.wavelet.name, parts)

    def read_live(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        return dwt.live(values, issues, self.wavelet.name, list(self.terms))


@dataclass(frozen=True, eq=False)
class SSABlock(Block):
    """Causal: the basis comes from the training period, and is applied to the trailing window."""

    window: int
    basis: Array | None = field(default=None, repr=False)

    @property
    def reach(self) -> int:
        return super().reach + self.window - 1

    def learn(self, training: Array) -> State:
        if len(ssa.complete_windows(training, self.window)) < self.window:
            raise SpecError(
                "ssa.window",
                f"{self.window} is too long: {self.column} has fewer than {self.window} gap-free stretches of that "
                "length in the training period. Use a shorter window, a longer record, or data.fill.",
            )
        return {"basis": ssa.basis(training, self.window)}

    @cached_property
    def _bank(self) -> Array:
        assert self.basis is not None
        return ssa.filter_bank(self.basis, self.terms)

    def read(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        return filtered(values, issues, self._bank, ahead)


class WholeRecordSSABlock(LookAheadBlock, SSABlock):
    def decompose(self, values: Array, parts: set[str]) -> dict[str, Array]:
        return ssa.whole_record(values, self.window, parts)

    def read_live(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        return ssa.live(values, issues, self.window, self.terms)


def terms_of(spec: Spec, column: str) -> Terms:
    """The (part, lag) pairs that a settled spec takes from a column. Wavelet and SSA parts are pooled."""
    lags = spec.lags[column]
    if not isinstance(lags, dict):
        parts = [part for each in spec.decompositions.values() if each.covers(column) for part in each.parts]
        lags = dict.fromkeys(parts or [RAW], lags)
    return tuple((part, lag) for part, each in lags.items() for lag in steps_back(each))


def build_blocks(spec: Spec) -> list[Block]:
    """The blocks of a settled spec, in the order of its lags."""
    blocks: list[Block] = []
    for column in spec.lags:
        terms = terms_of(spec, column)
        spectral = tuple(term for term in terms if section_of(term[0]) == "ssa")
        others = tuple(term for term in terms if section_of(term[0]) != "ssa")
        if spec.wavelet and any(part != RAW for part, _ in others):
            kind = WholeRecordBlock if spec.wavelet.look_ahead else CausalWaveletBlock
            blocks.append(kind(column, others, spec.wavelet))
        elif others:
            blocks.append(LagBlock(column, others))
        if spec.ssa and spectral:
            blocks.append((WholeRecordSSABlock if spec.ssa.look_ahead else SSABlock)(column, spectral, spec.ssa.window))
    return blocks
