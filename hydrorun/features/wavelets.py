"""The causal wavelet transforms, each as a bank of filters over the window that ends at the issue time."""

from functools import lru_cache

import numpy as np
import pywt

from hydrorun.features.arrays import Array, Terms, chunks
from hydrorun.features.dwt import boundary, last_values
from hydrorun.spec.decomposition import RAW, WaveletSpec, depth


def window_length(spec: WaveletSpec, terms: Terms) -> int:
    """How many values, up to and with the issue time, the terms are computed from."""
    if spec.transform != "dwt":
        return max(boundary(spec.name, depth(part)) + lag for part, lag in terms) + 1
    level = max(depth(part) for part, _ in terms)
    needed = boundary(spec.name, level) + max(lag for _, lag in terms) + 1
    return spec.window or int(-(-needed // 2**level) * 2**level)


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
    responses = _responses(wavelet, transform, max(depth(part) for part, _ in terms))
    bank = np.zeros((length, len(terms)))
    for i, (part, lag) in enumerate(terms):
        for name in part.split("+"):
            bank[lag : lag + len(responses[name]), i] += responses[name]
    return np.ascontiguousarray(bank[::-1])


@lru_cache(maxsize=32)
def _dwt_bank(wavelet: str, terms: Terms, length: int) -> Array:
    """The transform of a window is linear, so its weights are the transforms of unit impulses."""
    bank = np.empty((length, len(terms)))
    count = max(lag for _, lag in terms) + 1
    for rows in chunks(length, length):
        impulses = np.eye(rows.stop - rows.start, length, rows.start)
        tails = last_values(impulses, wavelet, {part for part, _ in terms}, count)
        bank[rows] = np.column_stack([tails[part][:, -1 - lag] for part, lag in terms])
    # A part that vanishes at the window's end must be exactly 0, or scaling would magnify its rounding.
    bank[:, np.abs(bank).max(axis=0) < 1e-10] = 0.0
    bank.flags.writeable = False
    return bank
