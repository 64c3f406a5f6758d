"""Wavelets. Each causal transform is a bank of filters over the window that ends at the issue time.

The arithmetic of the decimated transform, which the whole-record mode uses too, is in `dwt`.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pywt

from hydrorun.core.arrays import Array, Index, Terms, chunks
from hydrorun.core.cache import cached
from hydrorun.core.errors import SpecError
from hydrorun.features.decompositions import dwt
from hydrorun.features.decompositions.base import Decomposition, Memory
from hydrorun.features.decompositions.blocks import DecomposedBlock, FilterBlock, LookAheadBlock, filtered_series
from hydrorun.spec.decomposition import MAX_LEVEL, RAW, WaveletSpec, depth
from hydrorun.stations.record import Record

_LONGEST_CAUSAL_WINDOW = 256
"""Steps: the most that the causal twin of a whole-record transform is given."""


def window_length(spec: WaveletSpec, terms: Terms) -> int:
    """How many values, up to and with the issue time, the terms are computed from."""
    if spec.transform != "dwt":
        return max(dwt.boundary(spec.name, depth(part)) + lag for part, lag in terms) + 1
    level = max(depth(part) for part, _ in terms)
    needed = dwt.boundary(spec.name, level) + max(lag for _, lag in terms) + 1
    return spec.window or math.ceil(needed / 2**level) * 2**level


def filter_bank(spec: WaveletSpec, terms: Terms) -> Array:
    """One column of weights for each term; the last row weighs the value at the issue time."""
    length = window_length(spec, terms)
    if spec.transform == "dwt":
        return _dwt_bank(spec.name, terms, length)
    return _one_sided_bank(spec.name, spec.transform, terms, length)


def _spread(taps: Array, response: Array, spacing: int) -> Array:
    """`response` convolved with `taps` set `spacing` steps apart."""
    result = np.zeros(len(response) + spacing * (len(taps) - 1))
    for i, tap in enumerate(taps):
        result[i * spacing : i * spacing + len(response)] += tap * response
    return result


def _responses(wavelet: str, transform: str, level: int) -> dict[str, Array]:
    """The impulse response of each part, newest value first.

    Both transforms smooth with the same filter. The MODWT takes its details with the high-pass filter; the
    à trous takes the difference between two smooths, so its parts add up to the series.
    """
    filters = pywt.Wavelet(wavelet)
    low, high = (np.array(taps[::-1]) / np.sqrt(2) for taps in (filters.dec_lo, filters.dec_hi))
    if transform == "atrous":
        high = np.eye(len(low))[0] - low
    smooth = np.ones(1)
    responses = {RAW: smooth}
    for j in range(1, level + 1):
        responses[f"D{j}"] = _spread(high, smooth, 2 ** (j - 1))
        responses[f"A{j}"] = smooth = _spread(low, smooth, 2 ** (j - 1))
    return responses


def _one_sided_bank(wavelet: str, transform: str, terms: Terms, length: int) -> Array:
    """The filter bank of an undecimated transform: each term is its part's impulse response, delayed by its lag."""
    responses = _responses(wavelet, transform, max(depth(part) for part, _ in terms))
    bank = np.zeros((length, len(terms)))
    for i, (part, lag) in enumerate(terms):
        for name in part.split("+"):
            bank[lag : lag + len(responses[name]), i] += responses[name]
    return np.ascontiguousarray(bank[::-1])


@lru_cache(maxsize=32)
def _dwt_bank(wavelet: str, terms: Terms, length: int) -> Array:
    """The filter bank of the dwt. The transform of a window is linear, so its weights are those of impulses."""
    bank = np.empty((length, len(terms)))
    count = max(lag for _, lag in terms) + 1
    for rows in chunks(length, length):
        impulses = np.eye(rows.stop - rows.start, length, rows.start)
        tails = dwt.last_values(impulses, wavelet, {part for part, _ in terms}, count)
        bank[rows] = np.column_stack([tails[part][:, -1 - lag] for part, lag in terms])
    # A part that vanishes at the window's end must be exactly 0, or scaling would magnify its rounding.
    bank[:, np.abs(bank).max(axis=0) < 1e-10] = 0.0
    bank.flags.writeable = False
    return bank


@dataclass(frozen=True, eq=False)
class CausalWaveletBlock(FilterBlock):
    wavelet: WaveletSpec

    @property
    def reach(self) -> int:
        return window_length(self.wavelet, self.terms) - 1

    @property
    def shorter_reaches(self) -> dict[str, int]:
        haar = self.wavelet.model_copy(update={"name": "haar"})
        return {"wavelet.name: haar": window_length(haar, self.terms) - 1}

    @cached_property
    def bank(self) -> Array:
        return filter_bank(self.wavelet, self.terms)

    def read_every_step(self, values: Array, issues: Index) -> Array:
        if self.wavelet.transform == "dwt":
            return super().read_every_step(values, issues)
        # An undecimated part is a series of its own, so one filtering serves whatever lags are taken from it.
        parts = {part: filtered_series(values, filter_bank(self.wavelet, ((part, 0),)))[:, 0] for part in self.parts}
        return self.lags_of(parts, values, issues)


@cached
def _whole_record_part(values: Array, wavelet: str, part: str) -> Array:
    return dwt.whole_record(values, wavelet, [part])[part]


@dataclass(frozen=True, eq=False)
class WholeRecordWaveletBlock(LookAheadBlock):
    wavelet: WaveletSpec

    def decompose(self, values: Array, part: str) -> Array:
        return _whole_record_part(values, self.wavelet.name, part)

    def read_live(self, values: Array, issues: Index, ahead: Array | None = None) -> Array:
        return dwt.live(values, issues, self.wavelet.name, list(self.terms))


def memory_at_level(level: int) -> Memory:
    """A mean for each detail, reaching back twice the span of the deepest, since filters have tails."""
    return Memory(means=level, steps=2 ** (level + 1))


class Wavelet(Decomposition[WaveletSpec]):
    reads_raw = True

    def resolved(
        self, asked: Mapping[str, list[str]], record: Record, training_steps: int, notes: list[str]
    ) -> WaveletSpec:
        keys = self.keys
        if keys.window and keys.window >= training_steps:
            raise SpecError(
                "wavelet.window",
                f"{keys.window:,} is too long, for the training period has {record.step.span(training_steps)}. Use "
                f"{training_steps // 2} or less, or remove this key.",
            )
        named = {key: [part for part in parts if part not in keys.open_parts] for key, parts in asked.items()}
        named["wavelet.components"] = keys.components or []
        deepest_named = max((depth(part) for parts in named.values() for part in parts), default=0)
        comfortable = self._deepest_level(len(record), training_steps // 2)
        level = keys.level or max(1, min(int(math.log10(len(record))), comfortable), deepest_named)
        for key, parts in named.items():
            if too_deep := [part for part in parts if depth(part) > level]:
                raise SpecError(key, f"{too_deep[0]} is deeper than level {level}. Raise wavelet.level, or drop it.")
        if not keys.deep and level > self._deepest_level(len(record), training_steps):
            raise SpecError("wavelet.level", self._why_too_deep(level, record, training_steps))

        update: dict[str, Any] = {"level": level}
        if keys.look_ahead and keys.transform != "dwt":
            update["transform"] = "dwt"
            if "transform" in keys.model_fields_set:
                notes.append(f"mode: whole-record always uses the dwt, so transform: {keys.transform} is set aside.")
        return keys.model_copy(update=update)

    def _deepest_level(self, steps: int, spare: int) -> int:
        """The deepest level for a record of so many `steps`, of which a causal filter may use up `spare`."""
        keys = self.keys
        if keys.look_ahead or keys.window:
            return int(pywt.dwt_max_level(keys.window or steps, keys.name))
        return sum(dwt.boundary(keys.name, level) < spare for level in range(1, MAX_LEVEL + 1))

    def _why_too_deep(self, level: int, record: Record, training_steps: int) -> str:
        """The fault and the remedy, for a level whose filter is longer than the values at hand."""
        keys = self.keys
        if keys.window:
            reason = f"for a window of {keys.window:,} steps"
        elif keys.look_ahead:
            reason = f"for a record of {record.step.span(len(record))}"
        else:
            reason = (
                f"for this record: its filter needs {record.step.span(dwt.boundary(keys.name, level) + 1)} before the "
                f"first forecast, and the training period has {training_steps:,}"
            )
        advised = self._deepest_level(len(record), training_steps // 2)
        remedy = f"Use level {advised} or less" if advised else "Use a longer record"
        if keys.name not in ("haar", "db1"):
            remedy += ", or a shorter wavelet such as haar" if advised else " or a shorter wavelet such as haar"
        message = f"{keys.name} at level {level} is too deep {reason}. {remedy}."
        if keys.look_ahead or keys.window:
            message += " wavelet.deep: true allows it, though the ends then shape every value."
        return message

    def check_oldest_lag(self, lag: int) -> None:
        if self.keys.window and lag >= self.keys.window:
            raise SpecError("wavelet.window", f"lag {lag} lies outside this window. Make it longer.")

    def block(self, column: str, terms: Terms) -> DecomposedBlock:
        kind = WholeRecordWaveletBlock if self.keys.look_ahead else CausalWaveletBlock
        return kind(column, terms, self.keys)

    def memory(self, parts: Collection[str]) -> Memory:
        return memory_at_level(max(depth(part) for part in parts))

    def whole_record_keys(self) -> dict[str, Any]:
        return super().whole_record_keys() | {"transform": "dwt", "window": None, "deep": True}

    def causal_keys(self, oldest_lag: int, training_steps: int, is_searched: bool) -> dict[str, Any]:
        """The dwt of a trailing window, so that the parts stay the same in kind.

        The window is a power of two: the least that the filter needs, but at most 256 steps or a quarter of the
        training period. It always holds the oldest lag.
        """
        most = min(_LONGEST_CAUSAL_WINDOW, _power_of_two_above(max(training_steps // 4, 2)) // 2)
        window = most
        if self.keys.level and not is_searched:
            window = min(most, _power_of_two_above(dwt.boundary(self.keys.name, self.keys.level) + oldest_lag))
        window = max(window, _power_of_two_above(oldest_lag + 1))
        keys = super().causal_keys(oldest_lag, training_steps, is_searched)
        return keys | {"transform": "dwt", "window": window, "deep": True}


def _power_of_two_above(number: int) -> int:
    return 1 << number.bit_length()
