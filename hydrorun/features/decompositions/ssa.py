"""Singular spectrum analysis: embed, decompose, group, and average the diagonals.

Sk is the component of the k-th largest singular value. Vectors run from the oldest value to the newest.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hydrorun.core.arrays import Array, Index, State, Terms, chunks
from hydrorun.core.cache import cached
from hydrorun.core.errors import SpecError
from hydrorun.features.decompositions.base import Decomposition, Memory
from hydrorun.features.decompositions.blocks import DecomposedBlock, FilterBlock, LookAheadBlock
from hydrorun.spec.decomposition import RAW, SSASpec, eigentriples
from hydrorun.stations.processing.gaps import unbroken
from hydrorun.stations.record import Record


def complete_windows(values: Array, width: int) -> Index:
    """The first step of each run of `width` values without a gap."""
    return np.flatnonzero(unbroken(values, width)[width - 1 :])


def _gram(values: Array, starts: Index, window: int) -> Array:
    """The sum of the outer products of the windows that begin at `starts`."""
    gram = np.zeros((window, window))
    for rows in chunks(len(starts), window):
        vectors = sliding_window_view(values, window)[starts[rows]]
        gram += vectors.T @ vectors
    return gram


def _eigenvectors(gram: Array) -> Array:
    """One a column, that of the largest eigenvalue first."""
    return np.ascontiguousarray(np.linalg.eigh(gram)[1][:, ::-1])


@cached
def basis(values: Array, window: int) -> Array:
    """The left singular vectors of the trajectory matrix, one a column, without the windows that hold a gap."""
    return _eigenvectors(_gram(values, complete_windows(values, window), window))


def _group(vectors: Array, part: str) -> Array:
    """The columns of a basis that a part, such as S2-4, is made of."""
    return vectors[:, [number - 1 for number in eigentriples(part)]]


def filter_bank(vectors: Array, terms: Terms) -> Array:
    """Weights that give each (part, lag) from the window + largest lag values up to the issue time.

    The value at lag k averages the reconstructions of the windows that hold it and end by the issue time.
    """
    window = len(vectors)
    length = window + max(lag for _, lag in terms)
    groups = {part: _group(vectors, part) for part, _ in terms}
    bank = np.zeros((length, len(terms)))
    for i, (part, lag) in enumerate(terms):
        count = min(lag + 1, window)
        for after, weights in enumerate(groups[part][: -count - 1 : -1] @ groups[part].T):
            end = length - lag + after
            bank[end - window : end, i] += weights / count
    return bank


def whole_record(values: Array, window: int, parts: Iterable[str]) -> dict[str, Array]:
    """The parts of the whole series, on a basis from the whole series. They hold future values."""
    vectors, starts = basis(values, window), complete_windows(values, window)
    counts = np.convolve(np.bincount(starts, minlength=len(values)), np.ones(window))[: len(values)]
    result = {}
    for part in parts:
        group, total = _group(vectors, part), np.zeros(len(values))
        for rows in chunks(len(starts), window):
            rebuilt = sliding_window_view(values, window)[starts[rows]] @ group @ group.T
            total += np.bincount((starts[rows, None] + np.arange(window)).ravel(), rebuilt.ravel(), len(values))
        result[part] = np.where(counts > 0, total / np.maximum(counts, 1), np.nan)
    return result


def live(values: Array, issues: Index, window: int, terms: Terms) -> Array:
    """Each (part, lag) as `whole_record` gives it for the record cut at each issue time, the basis included."""
    length = window + max(lag for _, lag in terms)
    starts = complete_windows(values, window)
    result = np.full((len(issues), len(terms)), np.nan)
    gram, added = np.zeros((window, window)), 0
    for row in np.argsort(issues):
        recent = values[max(0, issues[row] + 1 - length) : issues[row] + 1]
        if len(recent) == length and np.isfinite(recent).all():
            known = int(np.searchsorted(starts, issues[row] + 1 - window, side="right"))
            gram = gram + _gram(values, starts[added:known], window)
            added = known
            result[row] = recent @ filter_bank(_eigenvectors(gram), terms)
    return result


@cached
def _whole_record_part(values: Array, window: int, part: str) -> Array:
    return whole_record(values, window, [part])[part]


@dataclass(frozen=True, eq=False)
class SSABlock(FilterBlock):
    """Causal: the basis comes from the training period, and is applied to the trailing window."""

    window: int
    basis: Array | None = field(default=None, repr=False)

    @property
    def reach(self) -> int:
        return self.oldest_lag + self.window - 1

    def learn(self, training: Array) -> State:
        if len(complete_windows(training, self.window)) < self.window:
            longest = sum(len(complete_windows(training, size)) >= size for size in range(1, self.window))
            raise SpecError(
                "ssa.window",
                f"{self.window} is too long for the values of {self.column} in the training period, which allow at "
                f"most {longest}. Use a shorter window or a longer record, or bridge any gaps with data.fill.",
            )
        return {"basis": basis(training, self.window)}

    @cached_property
    def bank(self) -> Array:
        assert self.basis is not None
        return filter_bank(self.basis, self.terms)


class WholeRecordSSABlock(LookAheadBlock, SSABlock):
    """The basis and the parts come from the whole record."""

    def decompose(self, values: Array, part: str) -> Array:
        return _whole_record_part(values, self.window, part)

    def read_live(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        return live(values, issues, self.window, self.terms)


class SSA(Decomposition[SSASpec]):
    def resolved(
        self, asked: Mapping[str, list[str]], record: Record, training_steps: int, notes: list[str]
    ) -> SSASpec:
        keys = self.keys
        if "components" not in keys.model_fields_set and keys.window < 3:
            keys = keys.model_copy(update={"components": keys.window})
        components = [f"S{keys.components}"] if isinstance(keys.components, int) else keys.components
        for key, parts in {**asked, "ssa.components": components}.items():
            for part in parts:
                if part != RAW and eigentriples(part)[-1] > keys.window:
                    raise SpecError(
                        key, f"a window of {keys.window} has no {part}. Ask for fewer, or raise ssa.window."
                    )
        return keys

    def block(self, column: str, terms: Terms) -> DecomposedBlock:
        kind = WholeRecordSSABlock if self.keys.look_ahead else SSABlock
        return kind(column, terms, self.keys.window)

    def memory(self, parts: Collection[str]) -> Memory:
        return Memory(means=max(1, len(parts) - 1), steps=self.keys.window)
