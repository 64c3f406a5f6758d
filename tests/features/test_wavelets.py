"""The fast transforms against PyWavelets and against plain loops."""

import warnings

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

from hydrorun.features.blocks import LagBlock
from hydrorun.features.decompositions import dwt
from hydrorun.features.decompositions.wavelet import CausalWaveletBlock, WholeRecordWaveletBlock
from hydrorun.spec.decomposition import WaveletSpec

WAVELETS = st.sampled_from(["haar", "db2", "db3", "db9", "sym4", "coif1", "bior1.3", "bior2.2"])
LEVELS = st.integers(1, 4)


def noise(size, seed=0):
    values = np.random.default_rng(seed).normal(size=size)
    values.flags.writeable = False
    return values


def parts_of(level):
    return [*(f"D{j}" for j in range(1, level + 1)), f"A{level}"]


def reference(values, wavelet, level):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a level too deep for a short series is still defined
        smooth, *details = pywt.mra(values.copy(), wavelet, level, transform="dwt", mode="symmetric")
    return dict(zip(parts_of(level), [*details[::-1], smooth], strict=True))


def causal(wavelet, transform, terms, **keys):
    return CausalWaveletBlock("flow", tuple(terms), WaveletSpec(name=wavelet, transform=transform, **keys))


@given(WAVELETS, LEVELS, st.integers(2, 400))
def test_whole_record_parts_are_those_of_pywavelets_and_add_up(wavelet, level, size):
    values = noise(size)
    parts = dwt.whole_record(values, wavelet, parts_of(level))
    for name, expected in reference(values, wavelet, level).items():
        np.testing.assert_allclose(parts[name], expected, atol=1e-10)
    np.testing.assert_allclose(sum(parts.values()), values, atol=1e-9)


def test_a_sum_of_approximations_spans_levels():
    values = noise(300)
    expected = sum(reference(values, "db4", level)[f"A{level}"] for level in (2, 3, 4))
    np.testing.assert_allclose(dwt.whole_record(values, "db4", ["A2+A3+A4"])["A2+A3+A4"], expected, atol=1e-10)


@given(WAVELETS, LEVELS, st.integers(0, 30))
def test_live_is_the_decomposition_of_the_record_cut_at_each_issue_time(wavelet, level, lag):
    values = noise(700)
    issues = np.r_[lag + 1 : lag + 6, 250:300:7, 680:700]
    terms = [(part, k) for part in parts_of(level) for k in (0, lag)]
    cut = [reference(values[: t + 1], wavelet, level) for t in issues]
    expected = [[parts[part][-1 - k] for part, k in terms] for parts in cut]
    np.testing.assert_allclose(dwt.live(values, issues, wavelet, terms), expected, atol=1e-10)


@given(WAVELETS, LEVELS, st.integers(0, 12), st.sampled_from([None, 301, 320]))
def test_causal_dwt_is_the_decomposition_of_the_trailing_window(wavelet, level, lag, window):
    values, issues = noise(500), np.arange(490, 500)
    block = causal(wavelet, "dwt", [(part, k) for part in parts_of(level) for k in (0, lag)], window=window)
    windows = [reference(values[t - block.reach : t + 1], wavelet, level) for t in issues]
    expected = [[parts[part][-1 - k] for part, k in block.terms] for parts in windows]
    np.testing.assert_allclose(block.read(values, issues), expected, atol=1e-9)


@given(WAVELETS, LEVELS)
def test_atrous_follows_its_recursion_and_adds_up(wavelet, level):
    values = noise(400)
    taps = np.array(pywt.Wavelet(wavelet).dec_lo[::-1])
    smooth, expected = values, []
    for j in range(level):
        padded = np.r_[smooth, np.full(200, np.nan)]  # a negative index finds NaN
        smoother = np.array(
            [sum(g * padded[t - 2**j * k] for k, g in enumerate(taps / taps.sum())) for t in range(400)]
        )
        expected.append(smooth - smoother)
        smooth = smoother
    got = causal(wavelet, "atrous", [(part, 0) for part in parts_of(level)]).read(values, np.arange(400))
    first = (2**level - 1) * (len(taps) - 1)
    assert np.isnan(got[:first]).all()
    np.testing.assert_allclose(got[first:], np.column_stack([*expected, smooth])[first:], atol=1e-10)
    np.testing.assert_allclose(got[first:].sum(axis=1), values[first:], atol=1e-10)


@pytest.mark.parametrize("wavelet", ["haar", "db2", "sym4", "coif1"])
def test_modwt_is_a_shift_of_the_stationary_transform(wavelet):
    period = noise(256)
    block = causal(wavelet, "modwt", [(part, 0) for part in parts_of(3)])
    got = block.read(np.tile(period, 2), np.arange(256, 512))
    # PyWavelets convolves with the reversed filters, which is the same as reversing time.
    smooth, *details = pywt.swt(period[::-1].copy(), wavelet, 3, trim_approx=True, norm=True)
    for ours, theirs in zip(got.T, [*details[::-1], smooth], strict=True):
        assert any(np.allclose(ours, np.roll(theirs[::-1], shift), atol=1e-9) for shift in range(256))
    assert np.sum(got**2) == pytest.approx(np.sum(period**2))


def test_haar_by_hand():
    block = causal("haar", "atrous", [("D1", 0), ("D2", 0), ("A2", 0), ("A1+A2", 0), ("raw", 1)])
    np.testing.assert_allclose(block.read(np.array([1.0, 3, 5, 11]), np.array([3])), [[3, 3, 5, 13, 5]])


@given(st.sampled_from(["atrous", "modwt", "dwt", "none"]), st.integers(1, 40))
def test_a_continued_series_reads_as_if_the_values_had_been_observed(transform, steps):
    values, issues = noise(200), np.arange(100, 120)
    if transform == "none":
        block = LagBlock("flow", (("raw", 0), ("raw", 5)))
    else:
        block = causal("db2", transform, [("D1", 0), ("A2", 3)])
    ahead = values[issues[:, None] + np.arange(1, steps + 1)]
    np.testing.assert_allclose(block.read(values, issues, ahead), block.read(values, issues + steps), atol=1e-12)


def test_a_gap_spoils_exactly_the_windows_that_hold_it():
    values = noise(100).copy()
    values[50] = np.nan
    spoiled = np.isnan(causal("db2", "modwt", [("D2", 1)]).read(values, np.arange(100))).any(axis=1)
    assert np.flatnonzero(spoiled).tolist() == [*range(10), *range(50, 61)]


def test_whole_record_decomposes_each_gap_free_stretch_alone():
    values = noise(200).copy()
    values[90] = np.nan
    block = WholeRecordWaveletBlock("flow", (("A2", 0), ("A2", 3)), WaveletSpec(name="db2", mode="whole-record"))
    got, live = block.read(values, np.arange(200)), block.read_live(values, np.arange(200))
    np.testing.assert_allclose(got[94:, 0], reference(values[91:], "db2", 2)["A2"][3:], atol=1e-10)
    assert np.flatnonzero(np.isnan(got).any(axis=1)).tolist() == [0, 1, 2, 90, 91, 92, 93]
    assert (np.isnan(live).any(axis=1) == np.isnan(got).any(axis=1)).all()
    np.testing.assert_allclose(live[[89, 199]], got[[89, 199]], atol=1e-10)
