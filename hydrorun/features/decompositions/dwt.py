"""Multiresolution parts of the decimated wavelet transform, with MATLAB's default symmetric extension.

Dj is the detail at level j and Aj what is left of the series without D1 to Dj.
"""

from collections.abc import Iterable

import numpy as np
import pywt
from numpy.lib.stride_tricks import sliding_window_view

from hydrorun.core.arrays import Array, Index, chunks
from hydrorun.spec.decomposition import RAW, depth
from hydrorun.stations.processing.gaps import runs


def boundary(wavelet: str, level: int) -> int:
    """How many values the start of a series affects: (2^J − 1)(L − 1) for level J and filter length L."""
    return int((2**level - 1) * (pywt.Wavelet(wavelet).dec_len - 1))


def last_values(windows: Array, wavelet: str, parts: Iterable[str], count: int) -> dict[str, Array]:
    """The last `count` values of each part, or sum of parts, of each row of `windows`.

    Only the coefficients near the end are transformed back, which is all that those values depend on.
    """
    parts = list(parts)
    filters = pywt.Wavelet(wavelet)
    keep = max(count, filters.dec_len)
    sizes, tails = [], {}
    smooth = np.array(windows, dtype=np.float64)  # a copy, since PyWavelets refuses read-only arrays
    for level in range(1, max(map(depth, parts)) + 1):
        sizes.append(smooth.shape[-1])
        smooth, detail = pywt.dwt(smooth, filters, "symmetric")
        tails[f"A{level}"], tails[f"D{level}"] = smooth[..., -keep:], detail[..., -keep:]

    def rebuild(name: str) -> Array:
        if name == RAW:
            return windows[..., -count:]
        values: Array = tails[name]
        for level in range(depth(name), 0, -1):
            is_detail = name == f"D{level}"
            values = pywt.idwt(None if is_detail else values, values if is_detail else None, filters, "symmetric")
            # A series of odd length comes back one value longer.
            values = values[..., : values.shape[-1] - sizes[level - 1] % 2][..., -keep:]
        return values[..., -count:]

    single = {name: rebuild(name) for name in {name for part in parts for name in part.split("+")}}
    return {part: np.sum([single[name] for name in part.split("+")], axis=0) for part in parts}


def whole_record(values: Array, wavelet: str, parts: Iterable[str]) -> dict[str, Array]:
    """The parts of the whole series, each gap-free stretch on its own. They hold future values."""
    result = {part: np.full(len(values), np.nan) for part in parts}
    for start, stop in runs(np.isfinite(values)):
        for part, series in last_values(values[start:stop], wavelet, result, stop - start).items():
            result[part][start:stop] = series
    return result


def live(values: Array, issues: Index, wavelet: str, terms: list[tuple[str, int]]) -> Array:
    """Each (part, lag) as `whole_record` gives it for the record cut at each issue time.

    Dropping a multiple of 2^J values from the distant past changes nothing near the end, so a long record
    is replaced by a window, and the windows of equal length are transformed together.
    """
    parts = list(dict.fromkeys(part for part, _ in terms))
    level = max(map(depth, parts))
    count = max(lag for _, lag in terms) + 1
    enough = boundary(wavelet, level) + count + 2**level
    history = np.zeros(len(values), dtype=np.int64)
    for start, stop in runs(np.isfinite(values)):
        history[start:stop] = np.arange(1, stop - start + 1)
    lengths = history[issues]
    lengths = np.where(lengths > enough, enough + (lengths - enough) % 2**level, lengths)

    result = np.full((len(issues), len(terms)), np.nan)
    for length in np.unique(lengths[lengths > 0]).tolist():
        group = np.flatnonzero(lengths == length)
        for chunk in chunks(len(group), length):
            rows = group[chunk]
            windows = sliding_window_view(values, length)[issues[rows] - length + 1]
            tails = last_values(windows, wavelet, parts, count)
            for i, (part, lag) in enumerate(terms):
                if lag < length:
                    result[rows, i] = tails[part][:, -1 - lag]
    return result
