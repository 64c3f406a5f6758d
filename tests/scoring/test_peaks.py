import numpy as np
import pytest

from hydrorun.scoring.peaks import annual_peaks, largest_floods, peak_threshold


def test_peak_threshold_is_a_third_of_the_mean_annual_peak():
    observed, years = np.array([1.0, 9, 3, 21, 2]), np.array([2000, 2000, 2001, 2001, 2001])
    assert annual_peaks(observed, years).tolist() == [1, 3]
    assert peak_threshold(observed, years) == 5


def test_no_observations_have_no_threshold_and_no_floods():
    assert peak_threshold(np.zeros(0), np.zeros(0, int)) is None
    assert largest_floods(np.zeros(0), np.zeros(0, int), count=3, separation=2).tolist() == []


def test_of_equal_peaks_the_first_counts():
    observed = np.array([1.0, 9, 9, 1])
    assert annual_peaks(observed, np.full(4, 2000)).tolist() == [1]
    assert largest_floods(observed, np.arange(4), count=2, separation=1).tolist() == [1]


def test_a_long_recession_is_one_flood():
    observed = np.array([1.0, 90, 80, 70, 60, 50, 40, 1, 1, 1, 20, 1])
    assert largest_floods(observed, np.arange(12), count=2, separation=2).tolist() == [1, 10]


@pytest.mark.parametrize(
    ("steps", "count", "peaks"),
    [([7, 10, 13], 3, [1]), ([6, 10, 13], 3, [1, 0]), ([7, 10, 14], 3, [1, 2]), ([6, 10, 14], 2, [1, 2])],
)
def test_a_lower_peak_counts_only_beyond_the_separation_in_steps(steps, count, peaks):
    assert largest_floods(np.array([5.0, 9, 7]), np.array(steps), count, separation=3).tolist() == peaks
